"""The command tells a job from a file of cities, though both may be JSON."""

from api.strict_json import is_document


def test_valhallas_table_is_no_job_though_it_names_an_algorithm():
    table = b'{"algorithm": "costmatrix", "sources_to_targets": [[{"time": 0}]]}'
    assert not is_document(table)
    assert is_document(table.replace(b"costmatrix", b"eax"))
