from tests.compatibility.surface import pinned, surface


def test_nothing_that_was_released_has_changed():
    assert pinned() - surface() == set()


def test_nothing_became_public_by_accident():
    assert surface() - pinned() == set(), "Make it private, or pin it: see CONTRIBUTING.md."
