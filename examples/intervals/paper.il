# Example 4 of Plesniewicz and Tarassov, "Metagraphs with Time-Logical Restrictions", where B lasts 8 as
# in its calculation. A and C then share between 2 and 3 units.
interval A: lasts 4
interval B: lasts 8
interval C: lasts 5
bool p, q
constraint a_in_b: p implies A during(2 <= K <= 3) B
constraint c_ends_b: q implies C finishes B
query shared: A overlaps(?least <= J <= ?most) C given p and q
