nexttouch_pytest(page_http test_http.py)
nexttouch_pytest(page_browser "test_browser.py;test_procedure.py")
nexttouch_pytest(page_saved "test_changes.py;test_doubt.py;test_map.py;test_paces.py;test_points.py")
nexttouch_pytest(page_firefox test_firefox.py)
