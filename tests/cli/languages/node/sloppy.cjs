// @ts-nocheck
// The parts of awkward.mjs that a module does not allow.

function strict() { 'a directive'
  "use strict"
  return this === undefined }

module.exports = function (a, b) {
  arguments[0] = b
  with ({ c: 010 }) if (c > 7) return [a === b, strict(), (function () { return this === undefined })()]
}
return
