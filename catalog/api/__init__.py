"""The public names, gathered for `catalog/__init__.py`."""

from catalog import formats as _formats
from catalog.api import calls as _calls
from catalog.api.codes import builder as _builder
from catalog.api.codes import derive as derive
from catalog.api.codes import read as read
from catalog.api.codes import read_curve as read_curve
from catalog.api.codes import standards as standards
from catalog.api.database import Catalog as Catalog
from catalog.api.database import open as open
from catalog.api.degrees import best_degrees as best_degrees
from catalog.api.flash import flash_levels as flash_levels
from catalog.api.generating import generate as generate
from catalog.api.measures import function_for as _function_for
from catalog.api.measures import structure as structure
from catalog.api.results import Design as Design
from catalog.api.tuning import tune as tune
from catalog.core.code import Code as Code
from catalog.link.decoder import SHARED_OPTIONS as _SHARED_OPTIONS
from catalog.link.decoder import Decoded as Decoded
from catalog.link.decoder import Decoder as _Decoder
from catalog.link.encoder import Encoder as _Encoder
from catalog.measures import MEASURES as _MEASURES
from catalog.specifications.matrices import standard as standard
from catalog.theory.density import awgn_threshold as awgn_threshold
from catalog.theory.density import bsc_threshold as bsc_threshold
from catalog.theory.exit_analysis import protograph_threshold as protograph_threshold
from catalog.theory.finite_length_limits import capacity_limit as capacity_limit
from catalog.theory.finite_length_limits import normal_approximation as normal_approximation
from catalog.theory.finite_length_limits import sphere_packing_bound as sphere_packing_bound
from catalog.theory.threshold import bec_threshold as bec_threshold
from catalog.theory.union_bound import union_bound as union_bound

write = _calls.taking_names(_formats.write)
Decoder = _calls.class_taking_names(_Decoder, _SHARED_OPTIONS)
Encoder = _calls.class_taking_names(_Encoder)
globals().update({listing.function: _function_for(listing) for listing in _MEASURES.values()})

ace = _builder("ace")
arg = _builder("arg")
array = _builder("array")
lift = _builder("lift")
mackay = _builder("mackay")
margulis = _builder("margulis")
modpeg = _builder("modpeg")
nr = _builder("nr")
peg = _builder("peg")
protograph = _builder("protograph")
qc = _builder("qc")
qcgirth = _builder("qcgirth")
random = _builder("random")
speg = _builder("speg")
tanner = _builder("tanner")
