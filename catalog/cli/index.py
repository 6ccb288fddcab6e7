"""The commands in the order of the help, each with its module and the first line of its help.

Those lines are repeated here so that the help can be shown without loading the commands.
"""

from typing import NamedTuple


class Listing(NamedTuple):
    module: str
    summary: str


# By the heading in the help.
SECTIONS = {
    "Choose and compare": {
        "choose": Listing(
            "choosing", "Rank the codes near a length and rate by the Eb/N0 that each needs."
        ),
        "evaluate": Listing(
            "evaluating", "Find the Eb/N0 that a code needs to reach a target frame error rate."
        ),
        "list": Listing(
            "listing", "List the stored codes, with the Eb/N0 that each needs and its floor."
        ),
        "standards": Listing(
            "browsing", "List the standard codes, such as those of 5G, Wi-Fi and DVB."
        ),
        "show": Listing("browsing", "Show everything that is known about a code."),
        "compare": Listing(
            "comparing", "Compare the stored results of several codes side by side."
        ),
        "sql": Listing("browsing", "Run a read-only SQL query on the catalog."),
        "plot": Listing("plotting", "Draw a chart of stored results, and write it to a file."),
        "dashboard": Listing("serving", "Choose, compare and query codes in a web browser."),
        "papers": Listing(
            "publications", "Compare the results of four published papers with this catalog's."
        ),
    },
    "Get codes": {
        "build": Listing("building", "Build and measure all the codes that a recipe lists."),
        "make": Listing("making", "Construct a code of one family and store it."),
        "derive": Listing(
            "making", "Make a new code by shortening, puncturing or repeating columns."
        ),
        "import": Listing("files", "Read parity-check matrices from files and store them."),
        "export": Listing("files", "Write a code's matrix to a file."),
        "convert": Listing("files", "Convert a matrix from one file format to another."),
        "curve": Listing(
            "files", "Store someone else's error-rate curve, to draw beside your own."
        ),
    },
    "Measure": {
        "distance": Listing("measuring", "Find the minimum distance, or bounds on it."),
        "inefficiency": Listing(
            "measuring", "Measure how many bits an erasure decoder needs to recover a codeword."
        ),
        "ace": Listing(
            "measuring", "Find the ACE spectrum, which shows how well short cycles are connected."
        ),
        "simulate": Listing("measuring", "Simulate a code and count its frame and bit errors."),
        "traps": Listing("measuring", "Count a code's small trapping sets."),
        "floor": Listing("measuring", "Estimate error rates that are too low to count."),
    },
    "Design": {
        "design": Listing(
            "searching", "Search for the best code of a size, or for one that beats a given code."
        ),
        "optimize": Listing(
            "optimizing", "Search for a base matrix, a circulant size, degrees or a PEG schedule."
        ),
        "degrees": Listing(
            "degrees", "Find the degree distribution with the best threshold for a code rate."
        ),
    },
    "Hardware": {
        "tune": Listing(
            "hardware", "Choose the step and the factor or offset of a fixed-point decoder."
        ),
        "vectors": Listing("hardware", "Write test vectors for a fixed-point hardware decoder."),
    },
    "Look after a catalog": {
        "verify": Listing("upkeep", "Check every stored result against its evidence."),
        "merge": Listing("upkeep", "Add the codes and results of another catalog to this one."),
        "rename": Listing("upkeep", "Rename a code or a quoted curve."),
        "remove": Listing(
            "upkeep",
            "Delete a code with all its names, results and quoted curves, or one quoted curve.",
        ),
    },
}
COMMANDS = {name: one for section in SECTIONS.values() for name, one in section.items()}
