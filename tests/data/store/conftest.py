from tests.data.consultation import desk, store, workspace  # noqa: F401
