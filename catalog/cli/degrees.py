"""The command `catalog degrees`."""

import inspect

from catalog.base.json_text import as_json
from catalog.cli.from_model import with_options
from catalog.cli.reports import print_facts
from catalog.cli.terminal import Format, TableOrJson, new_app
from catalog.theory.degree_design import DegreeRequest, best_degrees
from catalog.theory.exit_analysis import ebn0_of
from catalog.theory.finite_length_limits import capacity_limit

app = new_app()


@app.command(help=inspect.getdoc(DegreeRequest))
@with_options(DegreeRequest)
def degrees(request: DegreeRequest, output: TableOrJson = Format.table) -> None:
    best, limit = best_degrees(request), capacity_limit(request.channel, request.rate)
    ebn0 = ebn0_of(4 / best.threshold**2, request.rate) if request.channel == "awgn" else None
    if output == Format.json:
        print(as_json({"degrees": best.polynomial, **vars(best), "ebn0": ebn0, "capacity": limit}))
        return
    shares = (f"{share:.4f}x^{degree}" for degree, share in best.check_degrees.items())
    values = f"{best.threshold:.4f}", f"{limit:.4f}"
    if ebn0 is not None:
        values = f"{ebn0:.3f} dB (sigma {best.threshold:.4f})", f"{limit:.3f} dB"
    print_facts(
        {"variable node degrees": best.polynomial, "check node degrees": "+".join(shares)}
        | dict(zip(("threshold", "capacity"), values, strict=True))
    )
