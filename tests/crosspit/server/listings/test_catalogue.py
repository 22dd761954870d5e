import pytest
from structlog.testing import capture_logs

from crosspit.files import FileError
from crosspit.server.listings.catalogue import Catalogue
from crosspit.server.listings.defaults import default_series, near_expiries
from crosspit.server.settings.market import ClassSettings, MarketSettings
from exchange.instruments import Series
from exchange.listing import Listing

TODAY = 20270104


@pytest.fixture
def catalogue(tmp_path):
    def make(*texts, classes=(), **market):
        paths = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return Catalogue(MarketSettings(instruments=tuple(map(str, paths)), **market), classes)

    return make


def test_the_default_market_always_has_the_fixed_series():
    fixed = {
        Series("XYZ", 20301220, right, strike * 10_000) for right in "CP" for strike in range(90, 111, 5)
    }
    assert set(default_series(TODAY)[:10]) == fixed


def test_near_expiries_are_the_next_friday_and_three_third_fridays():
    assert near_expiries(20270104) == [20270108, 20270115, 20270219, 20270319]
    assert near_expiries(20270115) == [20270115, 20270219, 20270319]
    assert near_expiries(20270116) == [20270122, 20270219, 20270319, 20270416]


def test_own_series_come_beside_or_instead_of_the_default_market(catalogue):
    text = "cboe symbol,osi\n,ABC 301220C00100000\n000001,XYZ 301220C00100000"
    beside = catalogue(text).missing_from(Listing(), TODAY)
    assert len(beside) == len(default_series(TODAY)) + 1
    assert beside[0] == Series("XYZ", 20301220, "C", 1_000_000, "000001")
    assert len(catalogue(text, default_series=False).missing_from(Listing(), TODAY)) == 2


def test_class_settings_apply_by_root_and_then_by_star(catalogue):
    classes = (ClassSettings(root="*", auction_period_ms=500), ClassSettings(root="XYZ", ticks="standard"))
    rules = catalogue("osi,underlying\nSPXW 301220C05000000,SPX", classes=classes).classes
    assert (rules["SPXW"].stock, rules["SPXW"].auction_period_ms) == ("SPX", 500)
    assert (rules["XYZ"].ticks, rules["XYZ"].auction_period_ms) == ("standard", 100)
    assert (rules["XYZ7"].mini, rules["XYZ7"].stock) == (True, "XYZ")


def test_a_class_without_series_draws_a_warning(catalogue):
    with capture_logs() as logs:
        catalogue(classes=(ClassSettings(root="ACNE"),))
    assert "Did you mean 'ACME'" in logs[0]["event"]


def test_a_file_of_quotes_adds_to_a_file_of_symbols(catalogue):
    [entry] = catalogue(
        "cboe symbol,osi\n00abcd,ABC 301220C00100000", "osi,bid\nABC 301220C00100000,1"
    ).entries
    assert (entry.series.symbol, entry.quote.bid) == ("00abcd", 10_000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("osi,bid\nABC 301220C00100000,1\nABC 301220C00100000,2", "line 3: .*but line 2 has another quote"),
        ("osi,underlying\nABC 301220C00100000,A\nABC 301220P00100000,B", "line 3: .*but line 2 has A"),
        ("cboe symbol,osi\n00abcd,ABC 301220C00100000\n00abcd,ABC 301220P00100000", "line 3: symbol 00abcd"),
        ("osi,bid\nWIDG 301220C00050000,1.02", "line 2: 1.02 is not a multiple of 0.05"),
    ],
)
def test_contradictions_are_refused(catalogue, text, message):
    with pytest.raises(FileError, match=message):
        catalogue(text)


def test_expired_series_are_left_out_unless_there_are_no_others(catalogue):
    mixed = catalogue("ABC 200117C00100000\nABC 301220C00100000", default_series=False)
    with capture_logs() as logs:
        mixed.check_expiries(TODAY)
    assert (logs[0]["count"], len(mixed.missing_from(Listing(), TODAY))) == (1, 1)
    with pytest.raises(FileError, match="line 1: every series has expired; this one on 2020-01-17"):
        catalogue("ABC 200117C00100000").check_expiries(TODAY)


def test_a_stored_market_keeps_its_symbols(catalogue):
    listing = Listing()
    listing.add_series(Series("ABC", 20301220, "C", 1_000_000, "000001"))
    with pytest.raises(FileError, match="line 2: symbol 000001 already belongs to another"):
        catalogue("cboe symbol,osi\n000001,ABC 301220P00100000").missing_from(listing, TODAY)
    with pytest.raises(FileError, match="already listed as 000001"):
        catalogue("cboe symbol,osi\n000002,ABC 301220C00100000").missing_from(listing, TODAY)


def test_what_cannot_stand_is_left_out_with_one_warning_for_each_cause(catalogue):
    rows = ("00abcd,WIDG 301220C00050000,1", "00abce,WIDG 301220C00050000,1", ",WIDG 301220C01234567,1.02")
    with capture_logs() as logs:
        found = catalogue("cboe symbol,osi,bid\n" + "\n".join(rows))
    assert ([entry.series.symbol for entry in found.entries], len(found.quoted)) == (["00abcd", ""], 1)
    assert [(log["event"].rpartition(" ")[2], log["first_line"]) for log in logs] == [
        ("already", 3),
        ("ticks", 4),
        ("digits", 4),
    ]


def test_roots_that_are_in_no_file_are_named(catalogue):
    with capture_logs() as logs:
        assert len(catalogue("ABC 301220C00100000\nDEF 301220C00100000", roots=("abc,GHI",)).entries) == 1
    assert logs[0]["roots"] == "GHI"
    with pytest.raises(FileError, match="no series has the root or underlying GHI"):
        catalogue("ABC 301220C00100000", roots=("GHI",))
