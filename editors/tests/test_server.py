"""`rillc lsp`, whose executable is in RILLC, through a client that others wrote."""

import asyncio
import os

import pytest
import pytest_lsp
from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pytest_lsp import ClientServerConfig, LanguageClient

pytestmark = pytest.mark.asyncio

MAIN = """
mod shop;
rill_macros::include_rill! {
    mod route = "scripts/route.rill";
    edition = "0.23";
    input { ticket: String }
    host {
        use crate::shop::Order;
        /// Looks an order up.
        fn fetch(/** Its number. */ id: f64, note: &str = "") -> Order;
        mod audit { fn note(text: &str); }
    }
}
"""
SHOP = "#[derive(Serialize, Deserialize)]\npub struct Order {\n    /// In cents.\n    pub total: f64,\n    pub items: Vec<String>,\n}\n"
TEXT = '^("Makes it loud")\n|text: string| ($text -> .upper) => $shout\ndict[shout: $shout, mark: "!"]\n'
ROUTE = """use<module:text> => $text
fetch(7) => $order
$order.items -> seq({ $text.shout($) }) => $names
"é😀 {$order.total} {$ticket}{$text.mark}"
"""
REQUESTS = {"hover": lsp.HoverParams, "completion": lsp.CompletionParams, "signatureHelp": lsp.SignatureHelpParams, "definition": lsp.DefinitionParams}


@pytest_lsp.fixture(config=ClientServerConfig(server_command=[os.environ["RILLC"], "lsp"]))
async def client(lsp_client: LanguageClient):
    await lsp_client.initialize_session(lsp.InitializeParams(capabilities=pytest_lsp.client_capabilities("visual-studio-code")))
    yield
    await lsp_client.shutdown_session()


class Document:
    def __init__(self, client, path):
        self.client, self.path, self.uri, self.version, self.text = client, path, path.as_uri(), 0, ""
        self.id = lsp.TextDocumentIdentifier(self.uri)

    async def open(self, text=None):
        self.text = self.path.read_text() if text is None else text
        self.client.text_document_did_open(lsp.DidOpenTextDocumentParams(lsp.TextDocumentItem(self.uri, "rill", 0, self.text)))
        return await self.diagnostics()

    def at(self, needle, shift=0):
        before = self.text[: self.text.index(needle) + shift].split("\n")
        return lsp.Position(len(before) - 1, len(before[-1].encode("utf-16-le", "surrogatepass")) // 2)

    async def replace(self, old, new):
        change = lsp.TextDocumentContentChangePartial(lsp.Range(self.at(old), self.at(old, len(old))), new)
        self.text, self.version = self.text.replace(old, new, 1), self.version + 1
        self.client.text_document_did_change(lsp.DidChangeTextDocumentParams(lsp.VersionedTextDocumentIdentifier(self.version, self.uri), [change]))
        return await self.diagnostics()

    async def diagnostics(self):
        """The server answers a request only after it has published."""
        await self.symbols()
        return list(self.client.diagnostics[self.uri])

    async def symbols(self):
        return await self.client.text_document_document_symbol_async(lsp.DocumentSymbolParams(self.id))

    async def hover(self, needle, shift=1):
        return (await self.client.text_document_hover_async(lsp.HoverParams(self.id, self.at(needle, shift)))).contents.value

    async def definition(self, needle, shift=1):
        found = await self.client.text_document_definition_async(lsp.DefinitionParams(self.id, self.at(needle, shift)))
        return found.uri.rsplit("/", 1)[1], found.range.start.line, found.range.start.character

    async def typing(self, line):
        """Makes this the line before the last, and gives the place of its `‸`."""
        lines = ROUTE.splitlines(keepends=True)
        await self.replace(self.text, "".join([*lines[:-1], line + "\n", lines[-1]]))
        position = self.at("‸")
        await self.replace("‸", "")
        return position

    async def complete(self, line):
        position = await self.typing(line)
        return [item.label for item in await self.client.text_document_completion_async(lsp.CompletionParams(self.id, position))]

    def edited(self, edits):
        lines = [line.encode("utf-16-le") for line in self.text.split("\n")]
        for edit in sorted(edits, key=lambda own: (own.range.start.line, own.range.start.character), reverse=True):
            line, start, end = edit.range.start.line, edit.range.start.character * 2, edit.range.end.character * 2
            lines[line] = lines[line][:start] + edit.new_text.encode("utf-16-le") + lines[line][end:]
        return "\n".join(line.decode("utf-16-le") for line in lines)


@pytest.fixture
def package(tmp_path):
    files = {"Cargo.toml": '[package]\nname = "app"\n', "src/main.rs": MAIN, "src/shop.rs": SHOP, "scripts/route.rill": ROUTE, "scripts/text.rill": TEXT}
    for name, text in files.items():
        (tmp_path / "my app" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "my app" / name).write_text(text)
    return tmp_path / "my app"


async def route(client, package):
    document = Document(client, package / "scripts/route.rill")
    assert await document.open() == []
    return document


async def test_a_mistake_is_marked_in_utf_16_and_its_fix_is_an_action(client, package):
    script = await route(client, package)
    [found] = await script.replace("{$ticket}", "{$tickt}")
    assert (found.code, found.range) == ("RUNTIME_UNDEFINED_VARIABLE", lsp.Range(script.at("$tickt"), script.at("$tickt", 6)))
    [action] = await client.text_document_code_action_async(lsp.CodeActionParams(script.id, found.range, lsp.CodeActionContext([found])))
    assert script.edited(action.edit.changes[script.uri]) == ROUTE


async def test_hover_has_types_and_the_hosts_words(client, package):
    script = await route(client, package)
    assert "$names: list(string)" in await script.hover("$names")
    assert "$: string" in await script.hover("$)", 0)
    assert "$ticket: string" in await script.hover("$ticket")
    assert ".total: number\n```\n\nIn cents." in await script.hover(".total")
    assert ".shout(text: string): string\n```\n\nMakes it loud" in await script.hover(".shout")
    function = await script.hover("fetch")
    assert 'fetch(id: number, note: string = ""): ' in function and "Looks an order up." in function and "Its number." in function


async def test_completion_works_in_lines_that_do_not_parse(client, package):
    script = await route(client, package)
    for line, wanted, unwanted in [
        ("$order.‸", ["total", "items", "keys"], ["upper"]),
        ("log(list[1, $order.to‸", ["total"], ["$order"]),
        ('"a {$order.‸', ["total"], []),
        ("$names -> seq({ .‸", ["upper", "len"], ["total", "join"]),
        ("$names -> .j‸oin(", ["join"], ["upper"]),
        ("$text.‸", ["shout", "mark"], []),
        ("|inner| ($‸", ["$inner", "$order", "$ticket", "$Order"], ["fetch"]),
        ("$names -> ‸", ["fetch", "audit::note", "seq", "guard", "$order"], ["each", "fs::read"]),
        ("use<co‸", ["core:list", "host:audit", "module:text"], ["fetch", "module:route"]),
        ("$order.?‸", ["total"], ["keys", "fetch"]),
        ("$order.!‸", ["code", "message"], ["total", "fetch"]),
        ("# $order.‸", [], ["total"]),
        ('"$order.‸"', [], ["total"]),
    ]:
        found = await script.complete(line)
        assert set(wanted) <= set(found) and not set(unwanted) & set(found), (line, found)


async def test_signature_help_knows_the_parameter(client, package):
    script = await route(client, package)
    for line, name, position in [("fetch(‸", "fetch(", 0), ("fetch(list[1, 2].len, ‸", "fetch(", 1), ("7 -> fetch(‸)", "fetch(", 1), ("$text.shout(‸", ".shout(", 0)]:
        found = await client.text_document_signature_help_async(lsp.SignatureHelpParams(script.id, await script.typing(line)))
        assert (found.signatures[0].label.startswith(name), found.active_parameter) == (True, position), line


async def test_definitions_lead_into_modules_and_into_rust(client, package):
    script = await route(client, package)
    await script.replace('"é', 'audit::note($order:$Order -> json)\n"é')
    assert await script.definition("$order.items") == ("route.rill", 1, 12)
    assert await script.definition(".shout") == ("text.rill", 1, 36)
    assert await script.definition(".mark") == ("text.rill", 2, 20)
    assert await script.definition("module:") == ("text.rill", 0, 0)
    assert await script.definition("fetch") == ("main.rs", 9, 11)
    assert await script.definition("audit::") == ("main.rs", 10, 23)
    assert await script.definition("$ticket") == ("main.rs", 5, 12)
    assert await script.definition("$Order") == ("shop.rs", 1, 11)
    assert await script.definition(".total") == ("shop.rs", 3, 8)


async def test_references_rename_symbols_hints_and_formatting(client, package):
    script = await route(client, package)
    found = await client.text_document_references_async(lsp.ReferenceParams(lsp.ReferenceContext(False), script.id, script.at(".shout", 1)))
    assert [(own.uri.rsplit("/", 1)[1], own.range.start.line) for own in found] == [("route.rill", 2), ("text.rill", 2)]

    def rename(needle, name):
        return client.text_document_rename_async(lsp.RenameParams(script.id, script.at(needle, 1), name))

    assert script.edited((await rename("$order", "$bought")).changes[script.uri]) == ROUTE.replace("$order", "$bought")
    for needle, name in [("$order", "names"), ("$order", "no name"), ("$ticket", "issue"), ("fetch", "get")]:
        with pytest.raises(JsonRpcException):
            await rename(needle, name)
    assert [own.name for own in await script.symbols()] == ["$text", "$order", "$names"]
    hints = await client.text_document_inlay_hint_async(lsp.InlayHintParams(script.id, lsp.Range(lsp.Position(0, 0), lsp.Position(9, 0))))
    assert [(own.position.line, own.label) for own in hints] == [(1, ": Order"), (2, ": list(string)")]
    await script.replace("fetch(7) => ", "fetch( 7 )=>")
    [edit] = await client.text_document_formatting_async(lsp.DocumentFormattingParams(script.id, lsp.FormattingOptions(4, True)))
    assert edit.new_text == ROUTE


async def test_a_parameter_that_is_given_by_name_is_not_renamed(client, tmp_path):
    (tmp_path / "rill-config.json").write_text('{"main": "main.rill:greet"}')
    script = Document(client, tmp_path / "main.rill")
    assert await script.open('|who, mark = "!"| "{$who}{$mark}" => $say\n|name: string| (dict[who: $name] -> $say(...)) => $greet') == []

    def rename(needle):
        return client.text_document_rename_async(lsp.RenameParams(script.id, script.at(needle, 1), "other"))

    assert len((await rename("$mark")).changes[script.uri]) == 2
    for needle, reason in [("$who", "spread"), ("$name", "--name")]:
        with pytest.raises(JsonRpcException, match=reason):
            await rename(needle)


async def test_a_warning_of_the_sharp_types_comes_in_a_pause_and_then_stays(client, tmp_path):
    script = Document(client, tmp_path / "shapes.rill")
    await script.open('[[kind: "disc", radius: 2], [kind: "box", width: 3]] -> map { ($.kind == "disc") ? $.width ! 0 }')
    while not client.diagnostics[script.uri]:
        await asyncio.wait_for(client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS), 30)
    assert [own.code for own in await script.replace("! 0", "! 1")] == ["WARN_WRONG_SHAPE"]
    assert await script.replace("$.width", "$.radius") == []


async def test_it_follows_unsaved_modules_and_the_host_on_disk(client, package):
    script, module = await route(client, package), Document(client, package / "scripts/text.rill")
    assert await module.open() == []
    await module.replace("mark:", "sign:")
    assert ["mark" in own.message for own in await script.diagnostics()] == [True]
    await module.replace("sign:", "mark:")
    assert await script.diagnostics() == []
    (package / "src/shop.rs").write_text(SHOP.replace("total", "sum"))
    await asyncio.wait_for(client.wait_for_notification(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS), 30)
    assert ["total" in own.message for own in await script.diagnostics()] == [True]


async def test_the_first_edition_projects_and_tests_are_found_by_themselves(client, tmp_path):
    first = Document(client, tmp_path / "old.rill")
    assert await first.open('[[a: 1]] -> map { $.a } -> $all\nfs::read("x")') == []
    assert "$all: list(number)" in await first.hover("$all") and "$: dict(a: number)" in await first.hover("$.a", 0)
    (tmp_path / "project").mkdir()
    (tmp_path / "project/rill-config.json").write_text('{"main": "main.rill"}')
    assert await Document(client, tmp_path / "project/main.rill").open("list[1] -> seq({ $ })") == []
    tests = Document(client, tmp_path / "project/main.rilltest")
    assert await tests.open("dict[one: || (run() -> expect(list[1]))]") == []
    assert [own.name for own in await tests.symbols()] == ["one"]
    assert "Fails the test" in await tests.hover("expect")


async def test_it_outlives_every_prefix_of_a_script_and_any_place(client, package):
    script = await route(client, package)
    texts = [ROUTE[:end] for end in range(1, len(ROUTE), 3)] + ["(" * 5000, "\ufeff$é\r\r\n\0", "---\nargs: ["]
    for text in texts:
        await script.replace(script.text, text)
        for position in [script.at(text, len(text)), lsp.Position(0, 1), lsp.Position(99, 99)]:
            for method, params in REQUESTS.items():
                await client.protocol.send_request_async(f"textDocument/{method}", params(script.id, position))
    with pytest.raises(JsonRpcException):
        await client.protocol.send_request_async("no/such", {})
