from gofapp import create_app

create_app().servable()
