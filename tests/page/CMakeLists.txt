nexttouch_pytest(page_http test_http.py)
nexttouch_pytest(page_browser "test_browser.py;test_changes.py;test_map.py;test_procedure.py")
nexttouch_pytest(page_firefox test_firefox.py)
