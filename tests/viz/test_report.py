from html.parser import HTMLParser

from viz._report import Chart, Listing, Report, Section, Table
from viz._style import new_figure

MARKUP = '"><script>alert(1)</script> {{ 7 * 7 }} & <b>'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text_and_the_page_needs_nothing_else():
    parts = [
        MARKUP,
        Chart(new_figure(1, 1), MARKUP),
        Table([MARKUP], [[MARKUP]], MARKUP),
        Listing(MARKUP, MARKUP),
    ]
    report = Report(
        title=MARKUP,
        finding=MARKUP,
        warnings=[MARKUP],
        sections=[Section(MARKUP, parts)],
        redo=[Listing(MARKUP, MARKUP, folded=True)],
    )
    page = Page(report.html())
    assert page.text.count(MARKUP) == 14
    assert not {"script", "b", "link"} & {tag for tag, _ in page.tags}
    (image,) = (attributes for _, attributes in page.tags if "src" in attributes)
    assert image["alt"] == MARKUP
    assert image["src"].startswith("data:image/png;base64,iVBOR")


def test_a_long_table_says_what_it_leaves_out():
    table = Table(["n"], [[n] for n in range(250)])
    page = Page(Report(title="", finding="", sections=[Section("", [table])]).html())
    assert sum(tag == "td" for tag, _ in page.tags) == 200
    assert "first 200 of 250 rows" in page.text


def test_an_interval_stays_on_one_line():
    page = Page(Report(title="", finding="It is 5 % (0.4 to 9 %), up to now.").html())
    assert "It is 5_% (0.4_to_9_%), up to now." in page.text.replace("\u00a0", "_")
