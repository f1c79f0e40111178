"""Starting the app, its links, and the shared sidebar."""

import sys
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect

from advlab.core.resources import APP
from advlab.studies import drawing
from advlab.ui.navigation import PAGES
from tests.browser.driver import PHONE, App, serve
from tests.browser.live import EPS, Live

OTHER = next(page for page in PAGES if page.name == "truncation")


def listening(pid):
    sockets = psutil.Process(pid).net_connections()
    return {socket.laddr.ip for socket in sockets if socket.status == psutil.CONN_LISTEN}


def test_a_deep_link_opens_first_after_streamlit_run_and_a_restart_loses_nothing(browser, tmp_path):
    command = (sys.executable, "-m", "streamlit", "run", str(APP), "--server.headless=true", "--server.port")
    with serve(tmp_path, command=command) as server:
        app = App(browser, server.url)
        app.open(OTHER.name, data="iris", norm="linf", eps=0.15, order=2)
        expect(app.page).to_have_title(f"{OTHER.title} · advlab")
        expect(Live(app).field).to_have_value("0.15")
        Live(app.go_to("Attack")).expect_risk(0.04666667, 0.15, "Truncated")
        assert listening(server.pid) == {"127.0.0.1"}
        live = Live(app.open(data="draw", points=drawing.encode([(0, 0, 0)]), eps=3))
        live.expect_risk(0, 3)
    live.button("B").click()
    live.mouse.click(*live.spot(0.6, 0.6))
    expect(live.sentence).to_contain_text("The server does not answer")
    with serve(tmp_path, command=command, port=urlsplit(server.url).port):
        live.expect_risk(0.5, 3)
        app.expect_query(data="draw", eps=3)
        assert drawing.decode(app.settle().query["points"]).y.tolist() == [0, 1]
        app.fill("Exact ε", 0).expect_query(eps=0)
        app.close()
    assert app.problems == []


def test_a_blocked_socket_is_named(visit):
    app = visit()
    app.page.add_init_script(
        """window.WebSocket = class extends WebSocket {
            constructor(address, ...more) { super(String(address).replace("/frames/", "/lost/"), ...more); }
        }"""
    )
    app.page.goto(f"{app.url}/?data=two-points")
    expect(Live(app).sentence).to_contain_text("A proxy or a firewall may be blocking")


def test_back_takes_one_press_for_a_page_and_one_for_a_value(app):
    live = Live(app.open(data="iris", eps=0.5))
    live.expect_risk(0.18666667, 0.5)
    app.go_to(OTHER.title, OTHER.section)
    app.press(EPS, "ArrowRight")
    app.expect_query(eps=0.55)
    app.page.go_back()
    app.expect_query(data="iris", eps=0.5)
    expect(app.page).to_have_title(f"{OTHER.title} · advlab")
    app.page.go_back()
    live.expect_risk(0.18666667, 0.5)
    app.expect_query(data="iris", eps=0.5)


def test_a_reload_keeps_the_history_and_the_theme(app):
    live = Live(app.open().choose("Data set", "Iris").go_to(OTHER.title))
    app.page.get_by_test_id("stMainMenu").click()
    app.page.get_by_role("menuitemradio", name="Dark").click()
    app.page.reload()
    expect(live.field).to_have_value("0.5")
    expect(app.page.get_by_test_id("stApp")).to_have_css("background-color", "rgb(17, 20, 28)")
    app.page.go_back()
    live.expect_risk(0.18666667, 0.5)
    app.page.go_back()
    live.expect_risk(0.40555556, 1.5)
    assert app.settle().query == {}


def test_there_is_one_eps_on_every_page(app):
    live = Live(app.open(data="iris", n=10))
    live.drag(EPS, 20)
    app.expect_query(eps=1)
    app.go_to(OTHER.title, OTHER.section)
    assert app.query.items() >= {"data": "iris", "n": "10", "eps": "1"}.items()
    app.press(EPS, "ArrowRight")
    app.go_to("Attack")
    expect(live.field).to_have_value("1.05")


def test_nonsense_in_a_link_gives_the_defaults_in_our_theme_on_loopback(app, server):
    nonsense = {"data": "upload", "eps": "nan", "order": "-1", "classes": "99", "n": "1e9", "norm": "l7"}
    live = Live(app.open(**nonsense, view="5,5", layers="<b>", points="1.%%%"))
    notice = app.page.get_by_test_id("stToast")
    expect(notice.get_by_text("an upload is not kept in a link")).to_be_in_viewport()
    live.expect_risk(0.40555556, 1.5)
    assert app.query == {}
    expect(live.headline.locator("b")).to_have_css("color", "rgb(79, 70, 229)")
    expect(app.page.get_by_role("button", name="Deploy")).to_have_count(0)
    assert listening(server.pid) == {"127.0.0.1"}
    app.fill("Exact ε", 0)
    expect(notice.get_by_text("points=1.%%%")).to_be_in_viewport(ratio=1)


def test_the_sidebar_chooses_classes_count_and_norm(app):
    live = Live(app.open())
    app.sidebar.get_by_text("ℓ∞ square").click()
    live.expect_risk(0.25, 1)
    app.sidebar.get_by_text("ℓ2 round").click()
    live.expect_risk(0.40555556, 1.5)
    app.fill("Points per class", 100).fill("Exact ε", 1)
    live.expect_risk(0.25166667, 1)
    app.sidebar.get_by_text("B", exact=True).click()
    app.expect_query(classes="0,2,3,4,5", n=100, eps=1)
    expect(live.root.locator("#legend")).to_have_text("ACDEF")


def test_every_page_is_in_reach_on_a_projector_and_a_phone(app):
    app.open(data="two-points")
    for title in {page.section or page.title for page in PAGES}:
        entry = app.page.get_by_test_id("stHeader").get_by_text(title, exact=True)
        expect(entry.filter(visible=True).first).to_be_in_viewport(ratio=1)
    expect(app.go_to("Equitable", "More").sidebar).to_be_hidden()
    app.go_to("Attack")
    app.page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    app.page.get_by_test_id("stExpandSidebarButton").click()
    for page in PAGES:
        expect(app.sidebar.get_by_role("link", name=page.title, exact=True)).to_be_in_viewport(ratio=1)
    expect(app.sidebar.get_by_text("ℓ∞ square")).to_be_in_viewport()
    app.choose("Data set", "Iris").page.get_by_test_id("stExpandSidebarButton").click()
    app.sidebar.get_by_role("button", name="What may move").first.click()
    expect(app.page.get_by_role("combobox", name="Role of petal width")).to_be_in_viewport(ratio=1)
    app.fill("Reach of petal width (cm)", 0.25).expect_query(reach="1,1,1,0.25", eps=0.5)
    app.page.keyboard.press("Escape")
    app.choose("Data set", "Triangle")
    for choice in ("ℓ∞ square", "Lessons"):
        app.page.get_by_test_id("stExpandSidebarButton").click()  # which is there once the drawer has closed
        app.sidebar.get_by_text(choice, exact=True).click()
    expect(app.sidebar.get_by_text("Lessons", exact=True)).not_to_be_in_viewport()
