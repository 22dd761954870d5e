"""The typed requests as FIX fields."""

from crosspit.clients.codes import (
    CROSS_TYPES,
    DISPLAY_INDICATORS,
    SESSIONS,
    SWEEPS,
    TIMES_IN_FORCE,
    leg_effects,
    order_type,
    prevent_match,
    routing_instruction,
)
from crosspit.clients.orders import (
    Contra,
    Cross,
    Instrument,
    ListedStrategy,
    MassCancel,
    Order,
    WantedLeg,
)
from exchange.instruments import Series
from gateways.fix.echo import side_code
from gateways.identifiers import id_text
from protocol.fix import tags
from protocol.fix.values import price_text, timestamp_text

FieldList = list[tuple[int, object]]


def limit_fields(order: Order) -> FieldList:
    return [
        (tags.ORDER_QTY, order.qty),
        (tags.ORD_TYPE, order_type(order)),
        (tags.PRICE, _price(order.price)),
        (tags.STOP_PX, _price(order.stop_price)),
    ]


def order_fields(order: Order) -> FieldList:
    """For a New Order Single or, in short form, a New Order Multileg."""
    instrument = order.instrument
    fields: FieldList = [
        (tags.ON_BEHALF_OF_COMP_ID, order.efid),
        (tags.CL_ORD_ID, order.cl_ord_id),
        *_instrument_fields(instrument),
        (tags.SIDE, side_code(order.side)),
        *limit_fields(order),
        (tags.CAPACITY, order.capacity),
        (tags.TIME_IN_FORCE, TIMES_IN_FORCE[order.tif]),
        (tags.EXPIRE_TIME, timestamp_text(order.expire_at) if order.expire_at else None),
        (tags.ACCOUNT, order.account),
        (tags.AUCTION_ID, id_text(order.auction_id) if order.auction_id else None),
        (tags.EXEC_INST, " ".join("G" * order.aon + "f" * order.iso)),
        (tags.ROUTING_INST, routing_instruction(order)),
        (tags.DISPLAY_INDICATOR, DISPLAY_INDICATORS[order.away]),
        (tags.MAX_FLOOR, order.max_floor or None),
        (tags.DISPLAY_RANGE, order.display_range or None),
        (tags.MIN_QTY, order.min_qty or None),
        (tags.RISK_RESET, order.risk_reset),
        (tags.CUSTOM_GROUP_ID, order.group_id or None),
        *_handling(order),
        *_agency_options(order),
    ]
    if isinstance(instrument, ListedStrategy):
        return fields + _short_legs(order, instrument, leg_effects(order.open_close, instrument))
    return [*fields, (tags.OPEN_CLOSE, order.open_close)]


def cross_fields(cross: Cross) -> FieldList:
    """For a New Order Cross or, in short form, a New Order Cross Multileg."""
    agency, instrument = cross.agency, cross.agency.instrument
    fields: FieldList = [
        (tags.ON_BEHALF_OF_COMP_ID, agency.efid),
        (tags.CROSS_ID, cross.cross_id),
        (tags.CROSS_TYPE, CROSS_TYPES[cross.kind]),
        (tags.CROSS_PRIORITIZATION, side_code(agency.side)),
        *_instrument_fields(instrument),
        *limit_fields(agency),
        (tags.EXEC_INST, SWEEPS[cross.sweep]),
        (tags.ROUTING_INST, "P" if agency.post_only else None),
        (tags.AUTO_MATCH, (1 if cross.auto_match_limit is None else 2) if cross.auto_match else None),
        (tags.AUTO_MATCH_PRICE, _price(cross.auto_match_limit)),
        (tags.LAST_PRIORITY, 1 if cross.last_priority else None),
        *_handling(agency),
    ]
    side_options = _agency_options(agency)
    if isinstance(instrument, ListedStrategy):
        legs = _short_legs(agency, instrument, "")
        fields += [(tags.SIDE, side_code(agency.side)), *side_options, *legs]
        side_options = []
    return [
        *fields,
        (tags.NO_SIDES, 2),
        (tags.SIDE, side_code(agency.side)),
        *side_options,
        (tags.NO_ALLOCS, 1),
        *_allocation(agency, instrument),
        (tags.SIDE, side_code(-agency.side)),
        (tags.NO_ALLOCS, len(cross.contras)),
        *(field for contra in cross.contras for field in _allocation(contra, instrument)),
    ]


def mass_cancel_fields(request: MassCancel) -> FieldList:
    return [
        (tags.ON_BEHALF_OF_COMP_ID, request.efid),
        (tags.CL_ORD_ID, request.request_id),
        (tags.MASS_CANCEL_INST, request.instruction),
        (tags.MASS_CANCEL_ID, request.request_id),
        (tags.SYMBOL, request.root),
        (tags.ROUTING_FIRM_ID, request.routing_firm),
        (tags.MATCHING_UNIT, request.unit or None),
        (tags.CUSTOM_GROUP_ID_CNT, len(request.group_ids) or None),
        *((tags.CUSTOM_GROUP_ID, group_id) for group_id in request.group_ids),
    ]


def definition_fields(cl_ord_id: str, legs: tuple[WantedLeg, ...]) -> FieldList:
    fields: FieldList = [(tags.CL_ORD_ID, cl_ord_id), (tags.SECURITY_TYPE, "MLEG"), (tags.NO_LEGS, len(legs))]
    for number, leg in enumerate(legs, 1):
        series = leg.instrument
        fields.append((tags.LEG_REF_ID, number))
        if isinstance(series, Series):
            fields += [
                (tags.LEG_SYMBOL, series.root),
                (tags.LEG_CFI_CODE, f"O{series.right}"),
                (tags.LEG_MATURITY_DATE, series.expiry),
                (tags.LEG_STRIKE_PRICE, price_text(series.strike)),
            ]
        else:
            fields += [(tags.LEG_SYMBOL, series), (tags.LEG_CFI_CODE, "E" if leg.stock else None)]
        fields += [(tags.LEG_RATIO_QTY, abs(leg.ratio)), (tags.LEG_SIDE, 1 if leg.ratio > 0 else 2)]
    return fields


def _price(price: int | None) -> str | None:
    return None if price is None else price_text(price)


def _instrument_fields(instrument: Instrument) -> FieldList:
    if isinstance(instrument, ListedStrategy):
        return [(tags.SECURITY_TYPE, "MLEG"), (tags.SYMBOL, instrument.symbol)]
    if isinstance(instrument, str):
        return [(tags.SECURITY_TYPE, "OPT"), (tags.SYMBOL, instrument)]
    return [
        (tags.SECURITY_TYPE, "OPT"),
        (tags.SYMBOL, instrument.root),
        (tags.MATURITY_MONTH_YEAR, instrument.expiry // 100),
        (tags.MATURITY_DAY, instrument.expiry % 100),
        (tags.PUT_OR_CALL, int(instrument.right == "C")),
        (tags.STRIKE_PRICE, price_text(instrument.strike)),
    ]


def _handling(order: Order) -> FieldList:
    return [
        (tags.DRILL_THRU_PROTECTION, _price(order.drill_through)),
        (tags.ROUTING_FIRM_ID, order.routing_firm),
        (tags.SESSION_ELIGIBILITY, None if order.sessions == "regular" else SESSIONS[order.sessions]),
    ]


def _agency_options(order: Order) -> FieldList:
    attributed = "Y" if order.attributed else None
    return [
        (tags.PREVENT_MATCH, prevent_match(order.prevention)),
        (tags.ATTRIBUTED_QUOTE, attributed),
        (tags.TARGET_PARTY_ID, order.preferred),
    ]


def _short_legs(order: Order, strategy: ListedStrategy, effects: str) -> FieldList:
    """Each LegRefID is the leg's place in the strategy, counting from 1."""
    fields: FieldList = [(tags.NO_LEGS, len(strategy.legs))]
    for index, leg in enumerate(strategy.legs):
        fields += [
            (tags.LEG_REF_ID, index + 1),
            (tags.LEG_POSITION_EFFECT, effects[index : index + 1]),
            (tags.LEG_SIDE, "5" if leg.stock and order.short_sale else None),
        ]
    return fields


def _allocation(party: Order | Contra, instrument: Instrument) -> FieldList:
    effect: tuple[int, object] = (tags.OPEN_CLOSE, party.open_close)
    if isinstance(instrument, ListedStrategy):
        effect = (tags.LEG_POSITION_EFFECTS, leg_effects(party.open_close, instrument))
    return [
        (tags.ALLOC_QTY, party.qty),
        (tags.CL_ORD_ID, party.cl_ord_id),
        (tags.CAPACITY, party.capacity),
        effect,
        (tags.GIVE_UP_FIRM_ID, party.efid),
        (tags.ACCOUNT, party.account),
    ]
