from playwright.sync_api import expect


def patients(path, boys):
    people = [("Laki", 3)] * boys + [("F", 20 + n) for n in range(30)]
    rows = (f"P{n:03},{sex},{age},Secret {n}\n" for n, (sex, age) in enumerate(people))
    path.write_text("Patient ID,Kelamin,Umur,Alamat\n" + "".join(rows), "utf-8")
    return path


def test_a_refused_list_is_explained_once(visit, practice, tmp_path):
    user = visit(practice, name="Expert", country="XDA", view="edit", inputs="file")
    user.upload(patients(tmp_path / "first.csv", boys=7))
    expect(user.main.get_by_role("alert")).to_have_count(1)
    expect(user.main.get_by_role("alert")).not_to_contain_text("--column")
    user.select("Column Kelamin", "sex")
    user.select("Column Umur", "age")
    user.select("Meaning of “Laki”", "male")
    table = user.main.get_by_role("group", name="Cases in XDA in 2023")
    expect(table.get_by_role("row").nth(1).get_by_role("cell").first).to_have_text("7")
    user.sees('left out: "Alamat"')
    expect(user.page.locator("body")).not_to_contain_text("Secret")
    user.click("Re-run")
    user.act("Save", "The register")

    user = visit(practice, name="Expert", country="XDA", view="edit", inputs="file")
    user.upload(patients(tmp_path / "second.csv", boys=9))
    user.sees("read as was confirmed then")
    user.sees("Of its 39 rows, 39 were counted")
    expect(user.main.get_by_role("alert")).to_have_count(0)
    assert "Secret" not in practice.log
