nexttouch_pytest(page_http test_http.py)
nexttouch_pytest(page_browser test_browser.py)
