methodology: ce-da-2026
title: Central Europe day-ahead capacity calculation, with the changes of March 2026
document: March 2026 text
extends: ce-da-2025
amendments:
  - ce-da-2026/floors
