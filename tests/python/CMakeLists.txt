nexttouch_pytest(python .)
