# A shop's catalogue. Categories nest, and a price is one amount or a range.
roottype Category where
  Category = {title: Data, category: Category, product: Product}
  Product  = {title: Data, price: Data | Range, cost: Data, variant: Product}
  Range    = {low: Data, high: Data}
