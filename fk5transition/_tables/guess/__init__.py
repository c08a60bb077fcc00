"""All that judges by looks. It proposes layouts and roles, which flags could have stated."""
