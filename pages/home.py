from reliability_ui.kit.screen import screen

with screen("Home") as study:
    pass
