from proofplan import build_site, load_site, write_site


def test_a_first_row_of_tags_that_look_like_units_is_data(tmp_path):
    job = {"voting": "1oo1", "lambda_du_per_hour": 1e-7, "test_hours": 4}
    tables = {
        "functions": [{"tag": "F", "class": "SIL 1"}],
        "subsystems": [job | {"tag": tag} for tag in "SV"],
        "elements": [{"function": "F", "subsystem": tag} for tag in "SV"],
    }
    write_site(build_site(tables), tmp_path / "site")
    assert load_site(tmp_path / "site").elements["subsystem"].tolist() == ["S", "V"]
