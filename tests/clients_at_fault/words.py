"""The codes that FIX and BOE share, from the words of a driver's instruction."""

SIDES = {"buy": "1", "sell": "2"}
TIFS = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4"}
CROSS_TYPES = {"aim": "1", "qcc": "2", "sam": "3"}


def exec_inst(terms):
    return "G" if terms.get("aon") else "f" if terms.get("iso") else None


def prevent_match(terms):
    return {"newest": "NM", "oldest": "OM", "both": "BM"}.get(terms.get("prevent"))


def routing_inst(order):
    terms = order.terms
    if terms.get("post_only"):
        return "P"
    if order.legs and "auction_id" not in terms:
        return "BS" if terms.get("coa") else "BL"
    return {True: "R", False: "B"}.get(terms.get("route"))


def auto_match(terms):
    return "2" if terms.get("auto_match_limit") else "1" if terms.get("auto_match") else None
