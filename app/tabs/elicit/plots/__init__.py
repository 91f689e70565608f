"""The plots of the Elicit tab. An expert's private page uses them too."""
