-- Calls, tables, sorting and strings. Usage: lua5.4 mixed.lua ROUNDS
local function fibonacci(n)
    return n < 2 and n or fibonacci(n - 1) + fibonacci(n - 2)
end

local function tree(depth)
    return depth == 0 and {} or {tree(depth - 1), tree(depth - 1)}
end

local function nodes(branch)
    return branch[1] and 1 + nodes(branch[1]) + nodes(branch[2]) or 1
end

local function words(seed)
    local list = {}
    for i = 1, 3000 do
        seed = (seed * 1103515245 + 12345) & 0x7FFFFFFF
        list[i] = string.format("%x", seed >> 8)
    end
    table.sort(list, function(a, b) return a > b end)
    return select(2, table.concat(list, " "):gsub("%d%a+", string.upper))
end

local total = 0
for round = 1, tonumber(arg[1]) do
    total = total + fibonacci(23) + nodes(tree(11)) + words(round)
end
print(total)
