format: 4
model: Depot
fields:
  Crate:
    code: String
    weight: f64?
    labels: Label*
    days: u32?
    twins: <-> Item
    items: -> Item
  Firm:
    debt: i128*
    parent: -> Firm
    partner: <-> Firm
  Order:
    price: u128
    firm: -> Firm
    item: -> Item
  Pallet: {}
  Tool:
    code: String
    weight: f64?
    sizes: u8*
    grade: char
    is_sharp: bool
    ratio: f32
    offset: i64
    spare: Label?
    twins: <-> Item
objects:
  Crate:
  - $id: Crate/1000
    code: '1000'
    weight: null
    labels:
    - text: 'null'
      size: 7
      host: 127.0.0.1
      notes:
        a b:
        - -1
        - 300
    - text: ''
      size: null
      host: 127.0.0.1
      notes:
        a b:
        - -1
        - 300
    days: null
    twins:
    - Tool/true
    items:
    - Tool/true
    - |
      Tool/a "é"
  - $id: Crate/small
    code: small
    weight: null
    labels: []
    days: 30
  Firm:
  - $id: Firm[0]
    debt:
    - '-170141183460469231731687303715884105728'
    - -5
    - '9223372036854775808'
    partner: Firm[1]
    $order:
      Order.firm:
      - 1
      - 0
  - $id: Firm[1]
    debt: []
    parent: Firm[0]
  Order:
  - price: 1001
    firm: Firm[0]
    item: Crate/1000
  - price: '340282366920938463463374607431768211455'
    firm: Firm[0]
    item: |
      Tool/a "é"
  - price: 3
    firm: Firm[1]
    item: |
      Tool/a "é"
  Pallet:
  - {}
  - {}
  Tool:
  - $id: |
      Tool/a "é"
    code: |
      a "é"
    weight: 0.1
    sizes:
    - 4
    - 4
    grade: 'é'
    is_sharp: true
    ratio: 0.1
    offset: -9223372036854775808
    spare:
      text: '~'
      size: null
      host: 127.0.0.1
      notes:
        a b:
        - -1
        - 300
    twins:
    - Tool/true
  - $id: Tool/true
    code: 'true'
    weight: null
    sizes:
    - 4
    - 4
    grade: '"'
    is_sharp: true
    ratio: 0.1
    offset: -9223372036854775808
    spare: null
    twins:
    - Tool/true
    $order:
      Item.twins:
      - 0
      - 2
      - 1
order:
  Item:
  - |
    Tool/a "é"
  - Crate/1000
  - Tool/true
  - Crate/small
serials: {}
trailer:
  complete: true
