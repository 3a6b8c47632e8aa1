define cable[x, y]: exists label kind. kind(x, y) or kind(y, x)
define site[x]: somewhere exists y. cable[x, y]
define route[x, y]: x = y or exists z. cable[x, z] | route[z, y]
define avoiding[x, y, v]: x != v and (x = y or exists z. cable[x, z] | avoiding[z, y, v])

# Two routes that share no cable. The last part is what neither uses.
check milan_is_protected: route[london, milan] | route[london, milan] | true
check rome_is_protected: route[london, rome] | route[london, rome] | true

# The cables whose loss cuts Rome off.
find critical_cables[label kind, x, y]: kind(x, y) | not route[london, rome]

# The sites that every route to Milan passes through.
find critical_sites[v]: v != london and v != milan and site[v] and not avoiding[london, milan, v]
