\ Case uc, written by stordsl. Unit commitment: two generators and a battery over two hours.

Minimize
\ cost in USD
 o_cost:
   + 0.1 v_battery.charge(1)
   + 0.1 v_battery.charge(2)
   + 0.1 v_battery.discharge(1)
   + 0.1 v_battery.discharge(2)
   + 3 v_output(base,1)
   + 3 v_output(base,2)
   + 19.9 v_output(peaker,1)
   + 19.9 v_output(peaker,2)
   + 0.5 v_on(base,1)
   + 0.5 v_on(base,2)
   + 5 v_on(peaker,1)
   + 5 v_on(peaker,2)

Subject To
\ battery.balance[t] in MWh
 c_battery.balance(1): + v_battery.level(1) - 0.9 v_battery.charge(1) + 1.1111111111111112 v_battery.discharge(1) = 10
 c_battery.balance(2): + v_battery.level(2) - v_battery.level(1) - 0.9 v_battery.charge(2) + 1.1111111111111112 v_battery.discharge(2) = 0

\ battery.charge_limit[t] in MW
 c_battery.charge_limit(1): + v_battery.charge(1) - 8.88888888888889 v_battery.charging(1) <= 0
 c_battery.charge_limit(2): + v_battery.charge(2) - 8.88888888888889 v_battery.charging(2) <= 0

\ battery.discharge_limit[t] in MW
 c_battery.discharge_limit(1): + v_battery.discharge(1) + 7.2 v_battery.charging(1) <= 7.2
 c_battery.discharge_limit(2): + v_battery.discharge(2) + 7.2 v_battery.charging(2) <= 7.2

\ battery.room_to_charge[t] in MWh
 c_battery.room_to_charge(1): + 0.9 v_battery.charge(1) <= 3
 c_battery.room_to_charge(2): + v_battery.level(1) + 0.9 v_battery.charge(2) <= 13

\ battery.room_to_discharge[t] in MWh
 c_battery.room_to_discharge(1): - 1.1111111111111112 v_battery.discharge(1) >= -5
 c_battery.room_to_discharge(2): + v_battery.level(1) - 1.1111111111111112 v_battery.discharge(2) >= 5

\ supply[t] in MW
 c_supply(1): - v_battery.charge(1) + v_battery.discharge(1) + v_output(base,1) + v_output(peaker,1) = 10
 c_supply(2): - v_battery.charge(2) + v_battery.discharge(2) + v_output(base,2) + v_output(peaker,2) = 36

\ output_range#1[g,t] in MW
 c_output_range#1(base,1): + 2.4 v_on(base,1) - v_output(base,1) <= 0
 c_output_range#1(base,2): + 2.4 v_on(base,2) - v_output(base,2) <= 0
 c_output_range#1(peaker,1): + 2.4 v_on(peaker,1) - v_output(peaker,1) <= 0
 c_output_range#1(peaker,2): + 2.4 v_on(peaker,2) - v_output(peaker,2) <= 0

\ output_range#2[g,t] in MW
 c_output_range#2(base,1): + v_output(base,1) - 50 v_on(base,1) <= 0
 c_output_range#2(base,2): + v_output(base,2) - 50 v_on(base,2) <= 0
 c_output_range#2(peaker,1): + v_output(peaker,1) - 50 v_on(peaker,1) <= 0
 c_output_range#2(peaker,2): + v_output(peaker,2) - 50 v_on(peaker,2) <= 0

\ ramping#1[g,t] in MW
 c_ramping#1(base,2): - v_output(base,2) + v_output(base,1) <= 15
 c_ramping#1(peaker,2): - v_output(peaker,2) + v_output(peaker,1) <= 15

\ ramping#2[g,t] in MW
 c_ramping#2(base,2): + v_output(base,2) - v_output(base,1) <= 15
 c_ramping#2(peaker,2): + v_output(peaker,2) - v_output(peaker,1) <= 15

Bounds
\ battery.level[t] in MWh: state of charge at the end of the period
 0 <= v_battery.level(1) <= +inf
 0 <= v_battery.level(2) <= +inf

\ battery.charge[t] in MW: power drawn from the grid
 0 <= v_battery.charge(1) <= +inf
 0 <= v_battery.charge(2) <= +inf

\ battery.discharge[t] in MW: power fed into the grid
 0 <= v_battery.discharge(1) <= +inf
 0 <= v_battery.discharge(2) <= +inf

\ battery.charging[t]: 1 where it may charge, 0 where it may discharge
 0 <= v_battery.charging(1) <= 1
 0 <= v_battery.charging(2) <= 1

\ output[g,t] in MW: power generated
 0 <= v_output(base,1) <= +inf
 0 <= v_output(base,2) <= +inf
 0 <= v_output(peaker,1) <= +inf
 0 <= v_output(peaker,2) <= +inf

\ on[g,t]: 1 where the generator runs
 0 <= v_on(base,1) <= 1
 0 <= v_on(base,2) <= 1
 0 <= v_on(peaker,1) <= 1
 0 <= v_on(peaker,2) <= 1

General
 v_battery.charging(1)
 v_battery.charging(2)
 v_on(base,1)
 v_on(base,2)
 v_on(peaker,1)
 v_on(peaker,2)

End
