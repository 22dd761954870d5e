"""Made-up rows, in the layouts that exchanges, vendors and brokers publish."""

import gzip
import io
import zipfile

import pytest

from crosspit.files import FileError
from crosspit.server.listings.entries import Quote, Warnings
from crosspit.server.listings.reader import parse_instruments
from crosspit.server.listings.symbols import to_root, to_series
from exchange.instruments import Series

CALL, PUT = (Series("ABC", 20301220, right, 975_000) for right in "CP")
BOTH = {CALL: Quote(40_000, 10, 41_000, 10), PUT: Quote(12_000, 10, 13_000, 10)}


def read(text, **options):
    """The quotes by series, and the warnings with their lines."""
    warnings = Warnings()
    entries, _ = parse_instruments(text.encode(), "chain.csv", warnings=warnings, **options)
    return {entry.series: entry.quote for entry in entries}, warnings


@pytest.mark.parametrize(
    "text",
    [
        '\nABC Corp,Last: 100.3,Change: 1\n"Date: May 1, 2030",Bid: 100.2,Ask: 100.4,Size: 1*1\n'
        "Expiration Date,Calls,Net,Bid,Ask,IV,Strike,Puts,Net,Bid,Ask,IV\n"
        "Fri Dec 20 2030,ABC301220C00097500,0,4,4.1,0.3,97.50,ABC301220P00097500,0,1.2,1.3,0.3",
        "ABC (ABC CORP),100.3,+1,\nMay 01 2030 @ 16:00 ET,Bid,100.2,Ask,100.4,Size,1x1,\n"
        "Calls,Net,Bid,Ask,Puts,Net,Bid,Ask,\n"
        "30 Dec 97.50 (ABC3020L97.5),0,4,4.1,30 Dec 97.50 (ABC3020X97.5),0,1.2,1.3,",
        "root,expiry,call_bid,call_ask,strike,put_bid,put_ask\nABC,2030-12-20,4,4.1,97.5,1.2,1.3",
        "Root,Expiry,Note,Bid Put,Ask Put,Strike,Bid Call,Ask Call\nABC,2030-12-20,,1.2,1.3,97.5,4,4.1",
        ",,Puts,,,Calls,\nRoot,Expiry,Bid,Ask,Strike,Bid,Ask\nABC,2030-12-20,1.2,1.3,97.5,4,4.1",
        "Root,Expiry,Type,Bid,Ask,Strike,Type,Bid,Ask\nABC,12/20/30 (m),Put,1.2,1.3,97.5,Call,4,4.1",
        "Symbol,Bid,Ask,Symbol.1,Bid.1,Ask.1\n.ABC301220C97.5,4,4.1,.ABC301220P97.5,1.2,1.3",
        "date,act_symbol,expiration,strike,call_put,bid,ask\n"
        "2030-05-01,ABC,2030-12-20,97.50,Call,4,4.1\n2030-05-01,ABC,2030-12-20,97.50,Put,1.2,1.3",
        "underlying_symbol,root,expiration,strike,option_type,bid_1545,ask_1545,bid_eod,ask_eod\n"
        "^ABC,ABC,2030-12-20,97.500,c,9,9.1,4,4.1\n^ABC,ABC,2030-12-20,97.500,p,9,9.1,1.2,1.3",
        "Kontrakt,Bid,Ask\nABC301220C00097500,4,4.0999999046\nABC301220P00097500,1.2,1.3",
        "symbol,contractSymbol,expiration,type,option_type,bid,ask,Underlying\n"
        "ABC,ABC301220C00097500,1923955200,equity,call,4,4.1,100.3\n"
        "ABC,ABC301220P00097500,1923955200,equity,put,1.2,1.3,100.3",
        "symbol_x,strike,bid_x,ask_x,symbol_y,bid_y,ask_y\n"
        "ABC301220C00097500,97.5,4,4.1,ABC301220P00097500,1.2,1.3",
        "Left,call_bid,call_ask,Right Leg,put_bid,put_ask\n"
        "ABC301220C00097500,4,4.1,ABC301220P00097500,1.2,1.3",
        "details.ticker,strike,last_quote.bid,last_quote.ask\n"
        "O:ABC301220C00097500,97500,4,4.1\nO:ABC301220P00097500,97500000000,1.2,1.3",
        "symbol,lastTradeDateOrContractMonth,strike,right,bid,ask\n"
        "ABC,20301220,97.5,C,4,4.1\nABC,20301220,97.5,P,1.2,1.3",
    ],
)
def test_every_layout_gives_the_same_quotes_and_no_warning(text):
    assert read(text) == (BOTH, {})


def test_a_chain_without_a_root_takes_the_one_that_is_asked_for():
    text = (
        "[EXPIRE_DATE], [C_SIZE], [C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK], [P_SIZE]\n"
        "2030-12-20, 5 x 6, 4, 4.1, 97.5, 1.2, 1.3, 7 x 8"
    )
    quotes = {CALL: Quote(40_000, 5, 41_000, 6), PUT: Quote(12_000, 7, 13_000, 8)}
    assert read(text, roots=["ABC"]) == (quotes, {})
    with pytest.raises(FileError, match=r"line 1: no column gives the root.*--roots"):
        read(text)


def test_occs_series_search():
    text = (
        "Series Search Results for ABC\n\n\t\tSeries/contract\t\tStrike\t\tOpen Interest\n"
        "ProductSymbol\tyear\tMonth\tDay\tInteger\tDec\tC/P\tCall\tPut\tPosition Limit\n"
        "ABC   \t\t2030\t12\t20\t97\t500\tC P \t1\t2\t250000\n"
        "ABC1  \t\t2031\t01\t17\t5\t000\tP \t0\t2\t250000\n"
    )
    assert list(read(text)[0]) == [CALL, PUT, Series("ABC1", 20310117, "P", 50_000)]
    with pytest.raises(FileError, match="line 5: not a row of OCC's series list"):
        read(text.replace("\t12\t", "\t13\t"))


@pytest.mark.parametrize(
    "symbol",
    [
        ".ABC301220C97.5",
        "-ABC301220C97.5",
        "ABC 301220C97.50",
        "ABC---301220C00097500",
        "ABC_122030C97.5",
        "ABC 12/20/2030 97.50 C",
        "ABC 20DEC30 97.5 C",
        "ABC Dec20'30 97.5 CALL",
        "ABC Dec 20, 2030 $97.50 Call",
        "ABC US 12/20/30 C97.5 Equity",
        "ABC|20301220|97.50C",
    ],
)
def test_brokers_symbols(symbol):
    assert to_series(symbol) == CALL
    assert list(read(f"{symbol}\nABC   301220P00097500")[0]) == [CALL, PUT]


def test_marks_on_a_root():
    assert list(map(to_root, ["^VIX", "$SPX.X", "brk.b", "BRK/B", "2ABC"])) == [
        "VIX",
        "SPX",
        "BRKB",
        "BRKB",
        "2ABC",
    ]


def test_a_symbols_date_is_never_guessed():
    with pytest.raises(FileError, match=r"line 1: .*could be.*market.date_order"):
        read("ABC 01/02/2031 97.50 C")
    assert next(iter(read("ABC 01/02/2031 97.50 C\nABC 12/20/2030 97.50 C")[0])).expiry == 20310102


HEADER = "osi,bid,ask,size\nABC301220P00097500,1.2,1.3,\n"


@pytest.mark.parametrize(
    ("text", "quote", "warning", "line"),
    [
        (HEADER + "ABC301220C00097500,4,4,", None, "the bid is not below the ask", 3),
        (HEADER + "ABC301220C00097500,4.2,4.1,", None, "the bid is not below the ask", 3),
        (HEADER + "ABC301220C00097500,-1,-1,", None, "negative prices", 3),
        (HEADER + "ABC301220C00097500,4,4.1,0", None, "a size of 0", 3),
        (HEADER + "ABC301220C00097500,,,\nDownloaded on May 1", None, "a footnote", 4),
        ("ABC 12/20/2030 97.50 X\nABC301220C00097500", None, "a title", 1),
        ("root,exp,bid,ask,strike,bid,ask\nABC,301220,4,4.1,97.5,1,2", BOTH[CALL], "which side", 1),
        ("date,osi,bid,ask\n1,ABC301220C00097500,9,10\n2,ABC301220C00097500,4,4.1", BOTH[CALL], "again", 2),
        ("Calls,Bid,Ask\n30 Dec 97.50 (ABC3020L97.5-E),4,4.1", None, "one exchange's", 2),
    ],
)
def test_what_is_left_out_or_assumed_is_said(text, quote, warning, line):
    quotes, warnings = read(text)
    [(said, lines)] = warnings.items()
    assert (quotes[CALL], warning in said, lines[0]) == (quote, True, line)


def test_strikes_in_thousandths_draw_a_warning():
    assert "thousandths" in str(read("root,exp,right,strike\nABC,20301220,C,97500")[1])


def test_a_stocks_price_is_no_ticker():
    [entry], unused = parse_instruments(b"Symbol,Underlying\nABC301220C00097500,100.25", "chain.csv")
    assert (entry.underlying, unused) == ("", ["Underlying"])


def test_roots_choose_by_root_or_underlying_and_other_rows_may_be_anything():
    text = (
        "osi,underlying\nABC 301220C00097500,ABC\nABCD 301220C00097500,ABCD\nSPXW 301220C05000000,^SPX\n?,ZZ"
    )
    assert [series.root for series in read(text, roots=["ABC", "SPX"])[0]] == ["ABC", "SPXW"]


def test_a_record_of_quotes_keeps_every_row_with_its_time():
    text = b"date,time,osi,bid,ask\n" + b"".join(
        b"2030-05-01,09:3%d,ABC301220C00097500,%b\n" % row for row in enumerate((b"4,4.1", b"4,4", b","))
    )
    entries, _ = parse_instruments(text, "quotes.csv", timed=True)
    assert [(each.time, each.quote) for each in entries] == [
        ("2030-05-01 09:30", BOTH[CALL]),
        ("2030-05-01 09:32", None),
    ]
    with pytest.raises(FileError, match="no column gives the time"):
        read(HEADER, timed=True)


def test_a_compressed_download_is_unpacked():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as zipped:
        zipped.writestr("chain.csv", HEADER)
    for data in (gzip.compress(HEADER.encode()), archive.getvalue()):
        assert [entry.series for entry in parse_instruments(data, "chain").entries] == [PUT]
        with pytest.raises(FileError, match="cannot be unpacked"):
            parse_instruments(data[:30], "chain")


@pytest.mark.parametrize(("cells", "tickers"), [(("101.25", "N/A"), ["", ""]), (("NA", "ABC"), ["", "ABC"])])
def test_neither_a_price_nor_a_missing_value_becomes_a_ticker(cells, tickers):
    text = f"Symbol,Underlying\nABC301220C00097500,{cells[0]}\nABC301220P00097500,{cells[1]}"
    assert [entry.underlying for entry in parse_instruments(text.encode(), "chain.csv").entries] == tickers


def test_one_bid_and_ask_between_a_call_and_a_put_are_given_to_neither():
    text = "Calls,Bid,Ask,Strike,Puts\nABC301220C00097500,4,4.1,97.5,ABC301220P00097500"
    entries, unused = parse_instruments(text.encode(), "chain.csv")
    assert ([(x.series, x.quote) for x in entries], unused) == ([(CALL, None), (PUT, None)], ["Bid", "Ask"])


def test_a_section_for_each_expiry_has_its_heading_and_header():
    header = "Exp,Call Bid,Call Ask,Strike,Put Bid,Put Ask"
    text = f"{header}\n20 DEC 30,4,4.1,97.5,1.2,1.3\n\n17 JAN 31  (33)  100\n{header}\n17 JAN 31,,,97.5,,"
    quotes, warnings = read(text, roots=["ABC"])
    assert quotes == BOTH | {Series("ABC", 20310117, right, 975_000): None for right in "CP"}
    assert list(warnings.values()) == [[4]]


def test_json_is_refused_by_name():
    with pytest.raises(FileError, match="is JSON"):
        read('{"options": [{"option": "ABC301220C00097500"}]}')


def test_a_mistyped_symbol_in_a_column_of_unknown_name_is_named():
    text = "Left,Strike,Other\nABC301220C00097500,97.5,ABC301220P00097500\nABC301220C00100000,100,ABC put"
    with pytest.raises(FileError, match="line 3: 'ABC put' is not an OSI symbol"):
        read(text)
