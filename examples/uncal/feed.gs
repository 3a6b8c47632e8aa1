# What customers see: one flat list of offers, without what the shop pays for them.
roottype Feed where
  Feed  = {offer: Offer}
  Offer = {title: Data, price: Data | Range, variant: Offer}
  Range = {low: Data, high: Data}
