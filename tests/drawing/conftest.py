from tests.export.conftest import street_plan

__all__ = ["street_plan"]
