#!/usr/bin/env lua
local MAX_LEVEL <const> = 0x1.8p+8

--- One tide gauge.
---@class Gauge
local Gauge = {}

--[[ A long comment
     ends here: ]] Gauge.__index = Gauge

function Gauge:describe(...)
  local name = 'Skagen \'Nord\'\u{1F30A}\z
                \t'
  for i = 1, #self.levels do
    if self.levels[i] > MAX_LEVEL then goto next end -- a spike
    print(name .. self.levels[i] // 1e2, .5, nil)
    ::next::
  end
  return [==[
a string with ]] and "quotes"]==], [[one line]]
end

return setmetatable({ levels = { 12, 15 }, json = require "json" }, Gauge)
