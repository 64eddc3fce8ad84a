"""Read a report back, with the standard library's HTML parser."""

from html.parser import HTMLParser

AWKWARD_TITLES = [
    "<script>document.title='ran'</script>",
    "</bdi></style><img src=x onerror=\"document.title='ran'\"> &amp; ]]>",
    "=SUM(A1:A2)",
    "two\nlines.mp3",
    "\x1b[31mred\x1b]0;title\x07",
    "[bold]rich[/bold] [/] {{ 7 * 7 }} $x^$",
]
# As they read on one line, with control characters spelt out.
SHOWN_TITLES = [
    title.replace("\n", " ").replace("\x1b", r"\x1b").replace("\x07", r"\x07")
    for title in AWKWARD_TITLES
]


class Page(HTMLParser):
    """`text` has all that is written; `parts` has it by section or panel, `cards` by list."""

    def __init__(self, html):
        super().__init__()
        self.html = html
        self.tags = []
        self._pieces = {None: []}
        self._part = None
        self.feed(html)
        self.parts = {part: " ".join("".join(each).split()) for part, each in self._pieces.items()}
        self.text = " ".join(self.parts.values())
        self.cards = [text for part, text in self.parts.items() if isinstance(part, int)]
        self.drawings = [
            found["aria-label"] for _, found in self.tags if found.get("role") == "img"
        ]

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))
        if tag not in ("input", "path"):
            self._part = len(self.tags) if tag == "article" else dict(attrs).get("id", self._part)
        self._pieces.setdefault(self._part, []).append("" if tag in ("bdi", "code") else " ")

    def handle_data(self, data):
        if self.lasttag not in ("style", "script"):
            self._pieces[self._part].append(data)


def report_of(product, job="small", *options):
    product("report", job, "--out", "report.html", *options)
    return Page((product.folder / "report.html").read_text(encoding="utf-8"))


def load_titles(product, titles):
    """Items 0, 1, ... with these titles (and artists), on a chain that the job `small` follows."""
    cells = ['"{}"'.format(title.replace('"', '""')) for title in titles]
    rows = [f"{n},{cell},{cell},{50 + n % 3},{n}\n" for n, cell in enumerate(cells)]
    product.load("items", "item,title,artist,lat,lon\n" + "".join(rows))
    edges = [f"{n - 1},{n},{n}\n" for n in range(1, len(titles))]
    product.load("edges", "source,target,weight\n" + "".join(edges))
    paths = f'size = {len(titles)}\nstart = "0"\nalgorithm = "dfs"'
    product.job(f'[source]\ndataset = "small"\n[paths]\n{paths}')


def copy_for_owners(product, per, count, run=1):
    """Make a run's lists for everybody those of each of the owners k1, k2, ..."""
    column = {"item": "seed_item"}.get(per, f"{per}_key")
    columns = "job, run_id, rank, items, length, weight, score, bound, ratio, is_exact, algorithm"
    for table in ("path_history", "recommended_paths"):
        product.sql(
            f"with first as (delete from recommender.{table} where run_id = %s returning *)"
            f" insert into recommender.{table} ({columns}, step_weights, {column})"
            f" select {columns}, step_weights, 'k' || n from first, generate_series(1, %s) as n",
            *(run, count),
        )
    per_owner = "jsonb_set(settings, '{paths,per}', to_jsonb(%s::text))"
    product.sql(f"update recommender.runs set settings = {per_owner} where id = %s", per, run)
