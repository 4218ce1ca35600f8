from proofplan import compare_scenarios
from tests.support.registers import clean_site


def test_a_guessed_code_page_is_among_the_warnings(tmp_path):
    path = tmp_path / "scenarios.toml"
    path.write_bytes(
        '[lean]\ndescription = "Połowa załogi"\nfailure_rates = { factor = 2 }\n'.encode("cp1250")
    )
    assert "Read as cp1250" in compare_scenarios(clean_site(tmp_path), path).warnings[0]
