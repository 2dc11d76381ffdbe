"""The style sheets of the parts. Colours follow the theme through the page's text colour."""

#: Below this width the controls move from beside the plots to under them.
PHONE = "@media (max-width: 700px)"
_ACCENT = "var(--accent, #0f7fc0)"

_BUTTON = f"""
button.action {{ font: inherit; font-size: 14px; color: {_ACCENT}; background: none;
                cursor: pointer; border: 1px solid currentColor;
                border-radius: 5px; padding: 6px 12px; }}
button.action:hover {{ background: #8882; }}
"""

TEXT = f"""
:host {{ font-size: 15px; line-height: 1.45; overflow-wrap: break-word; }}
p {{ margin: 0 0 6px; }}
h1 {{ font-size: 23px; font-weight: 500; margin: 0 125px 2px 0; }}
h2 {{ font-size: 18px; font-weight: 500; margin: 10px 0 2px; }}
.caution, .problem {{ border-left: 4px solid #e69f00; background: #e69f0022; padding: 6px 10px; }}
.problem {{ border-color: #d55e00; background: #d55e0022; }}
:host(.status) {{ position: absolute; top: 4px; right: 0;
                 visibility: var(--status-visibility, visible); }}
.state {{ text-align: right; opacity: 0.75; white-space: nowrap; }}
.caption {{ min-height: 46px; margin: 6px 6px 0; }}
.terms {{ font-size: 14px; margin: 0; }}
.terms summary {{ width: fit-content; min-height: 24px; color: {_ACCENT}; }}
.scroll {{ overflow-x: auto; }}
table {{ border-collapse: collapse; width: 100%; font-size: 14px; }}
th, td {{ text-align: left; padding: 4px 6px; border-bottom: 1px solid #8884;
         vertical-align: top; }}
pre {{ background: #8882; padding: 9px; border-radius: 6px; white-space: pre-wrap; font-size: 13px;
      overflow-wrap: anywhere; }}
summary {{ cursor: pointer; }}
details {{ margin-bottom: 6px; }}
details p {{ margin: 4px 0 0 16px; }}
{_BUTTON}
button.action {{ margin: 6px 10px 6px 0; }}
{PHONE} {{
  :host {{ font-size: 14px; line-height: 1.35; }}
  h1 {{ font-size: 17px; line-height: 1.25; margin-right: 0; }}
  :host(.status) {{ position: fixed; top: 12px; right: 50px; z-index: 1300; color: white; }}
  .state {{ opacity: 1; }}
  .wide thead {{ display: none; }}
  .wide tr {{ display: grid; grid-template-columns: repeat(3, 1fr); padding: 4px 0;
             border-bottom: 1px solid #8886; }}
  .wide td {{ border: 0; padding: 2px 6px 2px 0; overflow-wrap: anywhere; }}
  .wide td:first-child {{ grid-column: 1 / -1; font-weight: 700; }}
  .wide td:empty {{ display: none; }}
  .wide td + td::before {{ content: attr(data-heading); display: block; font-size: 12px;
                          opacity: 0.8; }}
}}
"""

CONTROLS = f"""
.form {{ display: flex; flex-direction: column; gap: 8px; width: 100%; padding: 4px 0;
        font-size: 15px; accent-color: {_ACCENT}; color-scheme: var(--scheme, light); }}
.head {{ display: flex; align-items: center; gap: 6px; min-height: 24px; }}
.slider label::after {{ content: ":" / ""; }}
.about {{ flex: none; margin-left: auto; width: 24px; height: 24px; padding: 0; cursor: pointer;
         font: italic 600 12px Georgia, serif; color: inherit; background: #8882 content-box;
         border: 3px solid transparent; border-radius: 50%; }}
.about[aria-expanded=true] {{ border-color: {_ACCENT}; }}
p {{ margin: 2px 0 0; font-size: 13px; line-height: 1.35; opacity: 0.85; }}
input[type=range] {{ display: block; width: 100%; height: 24px; margin: 0; cursor: pointer; }}
input[type=checkbox] {{ width: 18px; height: 18px; margin: 3px 2px 3px 0; cursor: pointer; }}
select, input[type=text] {{ box-sizing: border-box; width: 100%; padding: 6px 8px; font: inherit;
    color: inherit; background: var(--mui-palette-background-paper, transparent);
    border: 1px solid #888; border-radius: 5px; text-overflow: ellipsis; }}
{_BUTTON}
button.action {{ flex: 1; }}
{PHONE} {{
  .leading {{ order: -1; }}
  select, input[type=text] {{ font-size: 16px; }}  /* Any smaller, and an iPhone zooms in. */
}}
"""
