format: 3
model: Desk
fields:
  Bug:
    number: u32
    duplicate_of: -> Bug
objects:
  Bug:
  - $id: Bug/1
    number: 1
  - number: 2
    duplicate_of: Bug/1
serials:
  Star.id: '1267650600228229401496703205376'
  Ticket.number: 3
trailer:
  complete: true
