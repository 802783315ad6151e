"""The paper's formulas. They describe an agent's beliefs, and the engine never uses them."""
