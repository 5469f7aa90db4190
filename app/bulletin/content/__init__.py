"""What the bulletin says: `composing.compose` joins the sections that the other modules word."""
