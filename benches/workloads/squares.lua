return function(n)
  return fold(range(0, n), 0, function(total, offset)
    local squares = map(range(0, 3000), function(x) return x * x + offset end)
    return total + fold(filter(squares, function(x) return x % 11 > 4 end), 0, function(sum, x) return sum + x end)
  end)
end
