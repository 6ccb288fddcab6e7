"""The command `catalog papers`."""

from catalog.base.json_text import as_json
from catalog.cli.terminal import (
    Db,
    Format,
    TableOrJson,
    database,
    new_app,
    print_table,
    showing_progress,
)
from catalog.present import papers
from catalog.store.connection import reading

app = new_app()


@app.command("papers")
def show_papers(output: TableOrJson = Format.table, db: Db = None) -> None:
    """Compare the results of four published papers with this catalog's.

    Run `catalog build papers` first, to build and measure the papers' codes.
    """
    with showing_progress(), reading(database(db)) as connection:
        sections = papers.compare(connection)
    if output == Format.json:
        print(
            as_json(
                [{**vars(section), "lines": list(map(vars, section.lines))} for section in sections]
            )
        )
        return
    for section in sections:
        rows = [[line.what, line.published, line.ours, line.sample] for line in section.lines]
        print_table(["", "published", "ours", "sample"], rows, f"{section.paper}: {section.title}")
