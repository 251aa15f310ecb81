"""`creditxl panel`: the study of Le (2007), sections 4 to 6, over many firms and months."""
