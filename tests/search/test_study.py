import pytest

from catalog.search.design.options import DesignOptions
from catalog.search.liftings.options import LiftingOptions
from catalog.search.protographs.optimizer import ProtographOptions
from catalog.search.schedules.options import DegreeOptions, ScheduleOptions
from catalog.search.study import Study
from catalog.store.write_buffer import WriteBuffer

SMALL = {"n": 48, "m": 24}
SHAPE = {"n": 200, "m": 100, "degrees": "0.5x^2+0.5x^3"}
FER = {"objective": "fer", "point": 2}
# The keys under which release ab35d28 stored these searches. Their seeds follow from them.
RELEASED_KEYS = [
    (DesignOptions, SMALL | {"objective": "girth"}, "9cc8c203083f5a06"),
    (DesignOptions, SMALL | FER | {"decoder": "oms", "iterations": 9}, "e9bbd93c2713acb1"),
    (DesignOptions, {"beat": "abc", "factor": 0.75, "count": "code"}, "ea5fac559f1b7b6a"),
    (DesignOptions, {"beat": "abc"}, "62ac89dc58d6bbbe"),
    (ScheduleOptions, SHAPE, "1e4a25c16cab1810"),
    (ScheduleOptions, SHAPE | {"vary": "shares"}, "3147e90c7deaa4e1"),
    (DegreeOptions, SHAPE, "07d6aa836531f675"),
    (DegreeOptions, SHAPE | FER | {"decoder": "nms"}, "ee81cf0ce0daf44d"),
    (LiftingOptions, {"base": "ones:3x5", "target_girth": 8}, "b5f7e90b29188b3e"),
    (ProtographOptions, {"rows": 3, "columns": 6, "edges": 18, "lifting": 16}, "43adc834b09097ef"),
]


@pytest.mark.parametrize(("model", "values", "key"), RELEASED_KEYS)
def test_a_released_search_keeps_its_key_whatever_its_class_is_called(model, values, key, tmp_path):
    renamed = type("Renamed", (model,), {})
    study = Study(renamed.parse(values), "x", WriteBuffer(tmp_path / "c.duckdb"), None)
    assert study.topic == f"search {key}"
