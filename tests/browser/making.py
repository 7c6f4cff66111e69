"""Using the viewer's editor by clicks, in either browser."""
from harness import wait_until


def click(page, selector):
    wait_until(lambda: page.box(selector)["width"])
    page.drag((0.5, 0.5), selector=selector)


def last_step(page):
    return page.run("return document.getElementById('undo').title").removeprefix("Undo: ")


def wait_for_step(page, label):
    wait_until(lambda: last_step(page) == label)


def take(page, title, step):
    """Clicks a card in the open dialog, and waits for the step that it makes."""
    click(page, f'#add-dialog[open] [value="{title}"]')
    wait_for_step(page, step)


def add(page, title, step):
    click(page, "#add")
    take(page, title, step)


def choose_files(page, *paths):
    """What the system's file dialog does, which no driver can click in. For Chromium."""
    page.find("#file").send_keys("\n".join(map(str, paths)))


def drop_file(page, name, content):
    page.run("""const [name, bytes] = arguments;
                const dataTransfer = new DataTransfer();
                dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
                document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
             """, name, list(content))


def fields(scene):
    """Its document, without what changes by itself."""
    def stateless(value):
        if not isinstance(value, dict):
            return value
        return {key: stateless(each) for key, each in value.items() if key != "state"}

    return stateless(scene.client.get(scene.path + "?assets=list").json)
