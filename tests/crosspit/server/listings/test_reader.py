import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosspit.files import FileError
from crosspit.server.listings.reader import Quote, parse_instruments
from exchange.instruments import Series

CALL = Series("ABC", 20301220, "C", 975_000)
PUT = Series("ABC", 20310117, "P", 12_500_000)


def read(text, encoding="utf-8", **options):
    return parse_instruments(text.encode(encoding), "list.csv", **options).entries


@pytest.mark.parametrize(
    "text",
    [
        "ABC   301220C00097500\nABC   310117P01250000\n",
        'Our series\n\n# calls\nabc301220c00097500  # at the money\n\n"O:ABC310117P01250000",,\n',
        "ABC 301220C00097500, ABC 310117P01250000",
        "OSI Symbol\nABC 301220C00097500\nABC 310117P01250000",
        'Symbol,Note\nABC 301220C00097500,"one,\ntwo"\nABC 310117P01250000',
        "root,expiry,right,strike\nABC,2030-12-20,C,97.5\nABC,2031-01-17,P,1250",
        "Symbol,Expiration Date,Put/Call,Strike Price ($)\n"
        'abc,12/20/2030,call,$97.50\nabc,1/17/2031,PUT,"$1,250"',
        "Export für Zürich;;;\n;;;\nSTRIKE;Type;Underlying;Expiry\n"
        "97,5;C;ABC;20.12.2030\n;;;\n1.250;P;ABC;17.01.2031",
        "sep=|\nroot|expiry|right|strike\n----|---|---|---\nABC|301220|C|00097500\nABC|310117|P|01250000",
        "root\texpiry\tright\tstrike\nABC\t20-Dec-30\tC\t97.5\n"
        "root\texpiry\tright\tstrike\nABC\t17-Jan-31\tP\t1250",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_every_spelling_gives_the_same_series(text, encoding):
    assert [entry.series for entry in read(text.replace("\n", "\r\n"), encoding)] == [CALL, PUT]


def test_cboes_symbol_reference_file():
    entries, unused = parse_instruments(
        b"Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only\n"
        b"01aB2c,BRKB  301220C00400000,BRK.B,7,False\n"
        b"123,SPXW  301220P05000000,SPX,33,True\n",
        "c1.csv",
    )
    assert [(entry.series.symbol, entry.series.root, entry.underlying) for entry in entries] == [
        ("01aB2c", "BRKB", "BRK.B"),
        ("000123", "SPXW", "SPX"),
    ]
    assert [(entry.unit, entry.series.closing_only) for entry in entries] == [(7, False), (33, True)]
    assert unused == []


def test_quotes():
    entries = read(
        "osi;bid;bid size;offer;offer size\n"
        "ABC 301220C00097500;1,00;5;1,0500000000000003;\n"
        "ABC 301220C00100000;0;;0,05;7\n"
        "ABC 301220C00105000;N/A;;-;\n"
    )
    assert [entry.quote for entry in entries] == [Quote(10_000, 5, 10_500, 10), Quote(0, 0, 500, 7), None]


TERMS = "root,expiry,right,strike\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "lists no series"),
        ("ABC 301220C0009750\nABC 301220C00100000", "line 1: .*is not an OSI symbol"),
        ("ABC 301220X00097500\nABC 301220C00100000", "line 1: .*is not an OSI symbol"),
        ("ABC 301220C00097500\nABC 301320C00097500", "line 2: .*no valid expiry"),
        ("ABC 301220C00097500,1.00,1.05", "line 1: .*needs a header"),
        ("ABC 301220C00097500\nosi\nABC 301220C00100000", "line 1: a series stands above the header"),
        ("root,expiry,right,strke\n", "line 1: no column gives the strike. 'strke'.*Did you mean 'strike'"),
        ("osi,ask,offer\n", "line 1: columns 'ask' and 'offer' both"),
        (TERMS + "ABC,01/02/2031,C,95", "line 2: expiry '01/02/2031' could be .*market.date_order"),
        (TERMS + "ABC,47837,C,95", "line 2: .*spreadsheet's day number"),
        (TERMS + 'ABC,2030-12-20,C,"1,250"', "line 2: strike '1,250' could be .*market.decimal_mark"),
        (TERMS.replace(",", ";") + "ABC;2030-12-20;C;1.250", "line 2: strike '1.250' could be"),
        (TERMS + "\nABC,2030-12-20,C,97,5", "line 3: 5 cells, but the header on line 1 has 4"),
        (TERMS + "ABC,2030-12-20,1,95", "line 2: right '1' must be C, P, Call or Put"),
        (TERMS + "ABC,2030-12-20,C,95.0005", "line 2: strike"),
        (TERMS + "#N/A,2030-12-20,C,95", "line 2: root '#N/A'"),
        ('osi,note\nABC 301220C00097500,"open\nABC 301220C00100000,x\n', "line 2: a quote opens here"),
        ("osi,strike\nABC 301220C00097500,95", "line 2: strike 95 disagrees"),
        ("osi,bid,size\nABC 301220C00097500,1.05,2.5", "line 2: bid size '2.5' must be a whole number"),
        ("cboe symbol,osi\n1.00E+05,ABC 301220C00097500", "line 2: Cboe symbol .*as text"),
    ],
)
def test_what_is_uncertain_is_refused_with_its_line(text, message):
    with pytest.raises(FileError, match=message):
        read(text)


def test_settings_settle_what_the_file_cannot():
    [entry] = read(TERMS + 'ABC,01/02/2031,C,"1,250"', order="day-first", mark=".")
    assert entry.series == Series("ABC", 20310201, "C", 12_500_000)


SERIES = st.builds(
    Series,
    st.from_regex(r"[A-Z][A-Z0-9]{0,5}", fullmatch=True),
    st.sampled_from([20300102, 20301220]),
    st.sampled_from("CP"),
    st.integers(1, 99_999_999).map(lambda thousandths: thousandths * 10),
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(SERIES, min_size=1, max_size=4), st.sampled_from([(",", "."), (";", ","), ("\t", ",")]))
def test_what_is_written_is_read_back(listed, style):
    delimiter, mark = style
    rows = [
        (s.root, str(s.expiry), s.right, f"{s.strike // 10_000}{mark}{s.strike % 10_000:04d}") for s in listed
    ]
    table = TERMS.replace(",", delimiter) + "\n".join(map(delimiter.join, rows))
    assert [entry.series for entry in read(table)] == listed
    assert [entry.series for entry in read("\n".join(series.osi for series in listed))] == listed
