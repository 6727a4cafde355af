# The tuned numbers of an anneal, by the module that uses them. Those of the search around the anneals are in
# _solver/search/tuning.py. A "leg" is the typical distance from stop to stop.
#
# Each name stands for the C literal in quotation marks, so the compiler sees plain constants.

cdef extern from *:
    # anneal
    const int BATCH "16"  # iterations between looks at the clock
    const double EXCHANGE_CHANCE "0.3"  # that an iteration tries an exchange of arcs first
    const double LONE_EXCHANGE_CHANCE "0.8"  # the same with a single route
    const int WALK_PER_ITERATION "1200"  # stops that exchanges may walk, so on huge routes they are rare
    const int MOST_WALK_CREDIT "100000"  # how much of that may be saved up
    const double AIM_CHANCE "0.4"  # of filling routes for a neighbouring band
    const int AIM_MOST_WORSE "3"  # stops more outside that band, at most
    const double DISPLACED_SHARE "0.8"  # of a schedule, for which a displaced band is held
    const int REMEASURE_GAP "1000"  # iterations, plus one per stop, until lengths are summed afresh
    const double ADAPT_WAIT_PER_ROUTE "0.03"  # iterations per stop and route between changes of the weights
    const double VEHICLE_CHANGE_CHANCE "0.03"  # with several kinds of vehicle, of giving a route another
    const double BARE_VEHICLE_CHANGE_CHANCE "0.5"  # that no ruin and recreate goes with it
    const int MOST_LEAPING_STOPS "9"  # up to these, with a clock, `longest` or several bases,
    const double LEAP_CHANCE "0.2"  # this share of the moves is taken at any price
    const int MOST_ADOPTED_OUTSIDE "6"  # stops that merging two threads' work may put outside the band
    const double SOFTNESS "10.0"  # temperatures by which a route is longer, to pay 1 more per unit

    # anneal and retime, in a rotation
    const double RETIME_CHANCE "0.07"  # that a route is turned, or begins elsewhere
    const double BARE_TURN_CHANCE "0.2"  # that it is only turned
    const double BARE_EXCHANGE_CHANCE "0.2"  # otherwise, that an exchange of arcs is all that is tried
    const double ANY_EXCHANGE_CHANCE "0.8"  # that any will do, not only the shortest
    const double TAKE_CHANCE "0.3"  # of then taking one that is found
    const double HOPED_REPEATS "1.2"  # that a move may spare, on average
    const double OVER_SLACK_WEIGHT "1.0"  # per unit of cost beyond the slack

    # objective_weights
    const double WEIGHT_PATIENCE "1.5"  # iterations per stop in which a weight changes by a factor of e
    const double WEIGHT_STOPS "10.0"  # stops that are added to the count for this
    const double PRESSING_SHARE "0.5"  # of the time, for which a limit should be broken
    const double WINDOW_PRESSING_SHARE "0.7"  # the same with windows, outside a rotation
    const double WEIGHT_RANGE "1e6"  # how far a weight may lie from a leg

    # prizes
    const int MOST_DRAWN_NODES "3"  # drawn for a far centre
    const int FEW_PRIZE_TASKS "8"  # missed sites tried in one move, at most
    const int MANY_PRIZE_TASKS "30"  # the same now and then, for a whole cluster
    const double CLUSTER_CHANCE "0.1"  # how often that is
    const int PRIZE_BREADTH "5"  # near nodes looked at for each

    # lin_kernighan
    const int LK_BREADTH "5"  # first steps of a move that are tried, at most 8
    const int LK_NEXT_BREADTH "3"  # and second ones
    const int BROAD_DEPTH "3"  # up to which two are tried, and from then on one
    const int LK_DEPTH "10"  # steps of a move, at most 50
    const int LONGEST_KICK_WALK "30"  # steps between the arcs of a kick

    # edge_assembly
    const int CHILDREN "50"  # cycles that are tried in one crossing
    const double HOPE_PER_ARC "0.12"  # legs that mending a child with coverers may yet save
    const double ERROR_PER_ARC "0.05"  # legs by which its price may lie below the first estimate

    # subtours
    const int BRIDGE_BREADTH "8"  # near stops to which a loop may be joined, at most 16

    # vehicle_change and spares
    const double ROTATE_CHANCE "0.3"  # that a route with windows may begin elsewhere at its new base
    const double ANY_VEHICLE_CHANCE "0.2"  # that a new route gets a random vehicle, not the nearest
    const double IDLE_CAR_CHANCE "0.5"  # that a route tries a car that has none, where there are such
    const int MOST_UNSKILLED "2"  # stops that a route's new vehicle may lack the skills for
    const int MOST_KINDS_TRIED "64"  # for a new route

    # focus
    const int FOCUS_WIDTH "2048"  # nodes in the part of the map that is in work
    const int FOCUS_STEP "4"  # nodes by which it drifts per batch
    const double TROUBLE_CHANCE "0.1"  # of working on a route that breaks a rule

    # exchange
    const int FIRST_BREADTH "7"  # near stops tried for the first join
    const int LATER_BREADTH "3"  # and for each later one
    const int USUAL_DEPTH "3"  # arcs cut at most
    const int DEEP_EXCHANGE_STOPS "300"  # on a route, from which it pays to cut more

    # penalty
    const double RISE "1.45"  # factor on the weight of a rule that is broken
    const double URGENT_RISE "1.8"  # the same while no feasible plan has been seen
    # Over the number of routes: the share of the time that a rule may be broken.
    const double BROKEN_ROUTES "1.3"
    const double MOST_BROKEN_SHARE "0.35"  # and at most this
    const double LEAST_STOP_WEIGHT "0.07"  # legs per stop outside the band
    const double FIRST_RULE_WEIGHT "2.0"  # per unit by which a route breaks a rule
    const double LEAST_RULE_WEIGHT "0.05"  # the same at its lowest
    const double MOST_WEIGHT "1e9"  # of any kind
    const double LEAST_SKILL_WEIGHT "20.0"  # legs per stop that a vehicle lacks the skills for
    const double SURPLUS_WEIGHT "100.0"  # legs per second visit where one is owed, at first
    const double LEAST_SLOPE "0.04"  # what a short route pays per unit under the objective `longest`
    const double PRIZE_RISE "1.03"  # in place of RISE for length and time, where there are prizes
    const double PRIZE_FALL_POWER "4.0"  # how many such rises a fall undoes

    # multipliers
    const double FIRST_MULTIPLIER "0.9"  # of a full route's length per stop, in a free fleet
    const double MULTIPLIER_WAIT "0.5"  # iterations per stop between changes
    const double MOST_MULTIPLIER_WAIT "0.002"  # and at most this share of the cooling
    const double MULTIPLIER_STEP "0.04"  # times the weight of a stop outside the band
    const double MOST_MULTIPLIER_WEIGHT "10.0"  # legs of it that count for this
    const double OUTSIDE_SHARE "0.007"  # of the stops, that may be outside the band at first
    const double LOOSE_SHARE "0.65"  # of the cooling, after which none may
    const double LOOSE_RISE "1.04"  # factor on the weight while there are more
    const double CLOSING_RISE "1.15"  # the same after that share
    const double LEAST_LOOSE_WEIGHT "0.6"  # legs
    const double LEAST_FREE_WEIGHT "3.0"  # the same in a free fleet, which would else shed routes
    const double MULTIPLIER_RELIEF "2"  # stops outside the band that one move may be hoped to bring in

    # ruin
    const int PRIZE_TASKS_PER_STOP "3"  # tasks for the sites that may be missed
    const int SHORT_STRING "6"  # stops in the longest string on short routes
    const int ROUND_STRING "13"  # the same with several windows, where a whole lap may have to move
    const int STOPS_PER_STRING_STOP "14"  # on longer ones, a route's stops for each of the string's
    const int LONG_STRING "24"  # and at most this
    const double FEWEST_REMOVED "5.5"  # stops removed on average from a small problem
    const double STOPS_PER_REMOVED "200.0"  # a problem's stops for each one more
    const double MOST_REMOVED "8.0"  # up to this, which prizes always get
    # And more for each stop by which strings are longer than short.
    const double REMOVED_PER_STRING_STOP "0.4"
    const double ONE_PER_ROUTE_CHANCE "0.7"  # that no two strings are on one route
    const double BIG_RUIN_CHANCE "0.02"  # of twice the strings, twice as long
    const double SPLIT_CHANCE "0.3"  # that a string keeps stops in its middle
    const double KEEP_MORE_CHANCE "0.7"  # that it keeps yet another
    # That the route's arcs at the base, which pass many stops, are offered too.
    const double BASE_ARCS_CHANCE "0.4"

    const double ROOM_CHANCE "0.8"  # that the stops around the gaps move to other windows

    # ruin_recreate
    const int FIRST_PRIZE_WORK "10000000"  # missed sites tried for a first plan, times the sites of a node
    const double ELSEWHERE_CHANCE "0.35"  # that prizes are sought around a node from anywhere
    const double TRADE_CHANCE "0.3"  # that stops around the first centre go in return
    const double RUIN_THERE_CHANCE "0.5"  # that those around the new one go
    const double DROP_POOR_CHANCE "0.8"  # that stops which cost more than they win are then dropped
    const double PASSING_ARCS_CHANCE "0.1"  # of offering long arcs that pass the ruin
    const double KEEP_PADDING_CHANCE "0.5"  # that needless stops stay after some were added
    const double TIDYING_RELIEF "0.4"  # legs that dropping and swapping coverers may yet save
    const double PADDING_CHANCE "0.12"  # of adding a needless stop where padding is likely to pay
    const double RARE_PADDING_CHANCE "0.01"  # the same elsewhere
    const double MORE_PADDING_CHANCE "0.6"  # of adding yet another
    const int PADDING_BREADTH "16"  # near nodes from which the next is drawn
    const double DETOUR_CHANCE "0.15"  # of seeking shorter paths for the new arcs of a matrix
    const double DETOUR_LEGS "2.0"  # arcs from a random length on, of up to this many legs
    const double BRIDGE_CHANCE "0.75"  # otherwise, of seeking paths for the missing arcs alone

    # recreate
    const double GREED_CHANCE "0.8"  # that prizes count for more, as a first stop may pay only with the next
    const double RANDOM_ORDER_CHANCE "0.15"  # that the tasks are not sorted
    const double FROM_CENTRE_CHANCE "0.5"  # that they are sorted by distance from the ruin, not from the base
    const double FARTHEST_FIRST_CHANCE "0.8"  # that the farthest comes first
    const double HEAVIEST_FIRST_CHANCE "0.4"  # with loads
    const double RICHEST_FIRST_CHANCE "0.5"  # with prizes
    const double SPREAD_CHANCE "0.25"  # of the merit SPREAD, where a route may lack stops
    const double RARE_SPREAD_CHANCE "0.12"  # the same elsewhere
    const double PER_GAIN_CHANCE "0.72"  # otherwise, of PER_GAIN rather than COST_ALONE
    # Legs added to each cost, times 1 / (TOLL_POLE - u) - TOLL_OFFSET for a uniform u.
    const double TOLL "0.5"
    const double TOLL_POLE "1.02"  # the nearer to 1, the larger the rare huge tolls
    const double TOLL_OFFSET "0.9"  # the nearer to 1, the smaller the usual ones
    const double NOISE_CHANCE "0.5"  # that costs get noise
    const double MOST_NOISE "1.4"  # legs of it
    const double EAGER_CHANCE "0.85"  # that short routes get their discount from the first task on
    const int REACH "4"  # near stops that lend their arcs to a coverer
    const int LARGE_PLAN "200"  # stops from which it is one more
    const int WINDOW_REACH "8"  # the same with windows, where many near stops are passed at the wrong hour
    const int REQUIRED_REACH "4"  # and this many more for a required stop
    const int WIDE_REACH "16"  # the same in a first plan
    const int WILD_STOPS "3"  # a wild repair has the chance WILD_FACTOR / (stops + WILD_STOPS) squared
    # Which suits a tiny problem, whose optimum may be far from any greedy choice.
    const double WILD_FACTOR "25.0"
    const double WILD_BLINK "0.65"  # the chance of overlooking an arc in a wild repair
    const double BLINK "0.18"  # and in any other
    const double GAMBLING_CHANCE "0.05"  # that such a repair gambles
    const double GAMBLE "0.4"  # its chance, per site, of taking any coverer at all
    const double OTHER_PROBE_CHANCE "0.35"  # that arcs are sought near a random coverer, not the one removed

    # insertion
    const int OTHER_WINDOW_ARCS "3"  # more on the shortlist, where places have several windows; at most 6
    const int ARCS_WALKED "200"  # in search of passing arcs
    const int ARCS_PER_REACH "8"  # arcs listed from whole routes, per near stop wanted, when too few are near
    const int FEWEST_FIT_STOPS "3"  # near ones with the skills, below which whole routes are listed too
    const double LOOK_FURTHER_CHANCE "0.3"  # of trying whole routes, if the best near arc misses a window

    # padding
    const int FILLING_ARCS "12"  # arcs of a short route that are tried for one more stop
    const int FILLING_NODES "5"  # free nodes tried on each
    const int DETOUR_BREADTH "16"  # near nodes to which a detour may go on
    const int DETOUR_NODES "400"  # nodes that its search may settle

    # patrol, and pace. A step is a typical stop with the leg to it
    const double CHANGE_STOP_CHANCE "0.3"  # each of the turns that those before it have left
    const double ADD_STOP_CHANCE "0.35"
    const double DROP_STOP_CHANCE "0.03"
    const double TRADE_STOPS_CHANCE "0.5"
    const double USUAL_MOVE_CHANCE "0.0002"  # those change vehicles, and win prizes
    const double REPAIR_CHANCE "0.2"  # the same until a plan keeps the rules
    const double UNSEEN_WEIGHT "1.6"
    const double MOST_UNSEEN_GAIN "20.0"  # steps that one edit is taken to save at most
    const double HOPED_STEPS "0.12"  # by which an edit may turn out better than its estimate
    const double HOPED_TRADE_STEPS "0.3"  # and by which traded stops may suit their new times better
    const double END_PULL "0.3"  # the price of a unit of delay at the end of a route
    const double BEND_SHARE "0.4"  # of the true curvature, which would make most estimates too gloomy
    const double SAME_SIGHT_CHANCE "0.3"  # that a stop is changed for one that sees the same place
    const double FAR_SIGHT_CHANCE "0.02"
    const double RELOCATION_CHANCE "0.7"
    const double SAME_ROUTE_CHANCE "0.6"  # that a new stop, if it is not relocated, ousts one on its route
    const int MOST_STOPS_ALONG "6"  # from which that one is chosen
    const double SAME_PLACE_CHANCE "0.7"  # that a relocated stop stays at its place
    const double FIT_END_CHANCE "0.9"
    const double TAIL_STEPS "1.5"  # the most by which the times of two swapped tails differ
    const double UNPACED_STEPS "1.5"  # of spare time, which a full route has too
    const double PACE_STRETCH "0.67"  # the share of the spare time that goes between the stops
    const int MOST_REVERSED "10"
    const int LAST_STOP_TRIES "3"
