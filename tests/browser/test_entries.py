from playwright.sync_api import expect

from tests.scenario.test_entries import TOYS, plain

from .server import free_port, panel_serve, running
from .test_models import shows_curves


def test_a_new_prior_and_model_get_their_controls_and_plots(arrive):
    port = free_port()
    with running(panel_serve(port, "--setup", str(TOYS)), port) as server:
        visitor = arrive(server.url)
        visitor.open("s.json", plain().to_json())
        expect(visitor.message).to_contain_text("Opened")
        visitor.choose("Model", "Biased")
        visitor.unfold("Advanced")
        visitor.choose("Shrinkage", "Shrinkage")
        for label, value in (("Bias", "2"), ("Pull κ", "0.6"), ("Prior strength λ", "0")):
            visitor.type(label, value)
        # The prior now sees x as 10 long, so h_x κ = 3.
        shows_curves(visitor, "field-lines", [(plain().data.y - 2) / 4])
        saved = visitor.saved()
        assert (saved["model"]["bias"], saved["prior"]["shrinkage"]) == (2, {"pull": 0.6})
        assert "Traceback" not in server.log
        visitor.page.close()
