"""The symbol reference file, with which a handler need not wait for the mappings."""

import csv
import io

from gateways.feeds.image import in_slices
from gateways.venue import Venue

_HEADER = ("Cboe Symbol", "OSI Symbol", "Underlying", "Matching Unit", "Closing Only")


async def symbol_file(venue: Venue) -> str:
    listing, text = venue.engine.listing, io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_HEADER)
    async for some in in_slices(list(listing.series.values())):
        for series in some:
            if series.symbol in listing.series:  # the day may roll between slices
                stock = listing.classes[series.root].stock
                ticker = f"'{stock}" if stock.startswith(("=", "+", "-", "@")) else stock  # not a formula
                writer.writerow(
                    (series.symbol, series.osi, ticker, venue.unit_of(series.symbol), series.closing_only)
                )
    return text.getvalue()
