"""Sphinx's settings. The site is read from the file system, and loads nothing from outside."""

project = html_title = "nsearch"
extensions = ["myst_nb"]
templates_path = ["templates"]

# The pages are Markdown as GitHub and Jupyter read it, so a user's text is never MyST's markup.
myst_disable_syntax = ["myst_role", "myst_target", "myst_block_break", "myst_line_comment"]
myst_enable_extensions = ["html_image"]
myst_all_links_external = True  # links.py resolves them
myst_heading_anchors = 6
smartquotes = False
highlight_language = "none"
suppress_warnings = ["myst.header", "misc.highlighting_failure", "mystnb.unknown_mime_type"]

nb_execution_mode = "off"
nb_merge_streams = True
nb_render_markdown_format = "myst"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"
# Mathematics and widgets need scripts from other sites, so they show as their plain text.
nb_mime_priority_overrides = [
    ("html", "text/latex", None),
    ("html", "application/vnd.jupyter.widget-view+json", None),
]

html_theme = "furo"
html_theme_options = {
    "light_css_variables": {
        "color-brand-primary": "#005a8e",
        "color-brand-content": "#005a8e",
        "color-brand-visited": "#005a8e",
        "color-foreground-secondary": "#4a4d52",
        "color-foreground-muted": "#55585f",
        "code-font-size": "13px",
        "toc-font-size": "13px",
        "toc-title-font-size": "12px",
    }
}
pygments_style = "xcode"
html_static_path = ["static"]
html_css_files, html_js_files = ["site.css"], ["download.js", "enlarge.js"]
html_show_search_summary = False  # a page that is opened as a file may not read another
html_copy_source = html_use_index = html_show_copyright = False
