"""The tuned numbers of the search around the anneals. Those of one anneal are in _core/search/tuning.pxd.

Temperatures and weights are in legs: the typical distance from stop to stop.
"""

# The effort when the caller sets no limit: LEAST + stops cubed / PER_CUBE, within both caps.
LEAST_ITERATIONS = 1000
LEAST_RUGGED_ITERATIONS = 5000  # with a clock, `longest` or several bases
STOPS_CUBED_PER_ITERATION = 7
TOWN_ITERATIONS = 200_000  # the first cap, plus so many per stop
TOWN_ITERATIONS_PER_STOP = 400
MOST_ITERATIONS = 5_000_000
ITERATIONS_PER_THREAD = 20_000  # each further thread brings more effort only from this much on
TIGHT_FLEET_FACTOR = 3  # for a free fleet with windows and a balance of 0 or 1, within the second cap
SECOND_TRY_FACTOR = 30  # times that effort, if it found no plan
MOST_SECOND_TRY_ITERATIONS = 200_000
ITERATIONS_PER_SECOND = 150_000  # a guess, before any have run

# Neighbours
LEAST_NODES_TO_RENUMBER = 200  # fewer fit in the cache in any order
STOPS_IN_A_ROW = 32  # visited nodes that a row of neighbours should hold
NARROWEST_ROW = 48
WIDEST_ROW = 256
WIDEST_ROW_AT_SIZE = 64  # from MANY_NODES on, to save memory
MANY_NODES = 5000
MOST_NODES_COMPARED = 1200  # each with each, where a place has a node for each window
CANDIDATES_PER_NEIGHBOUR = 2  # beyond that: near nodes, of which those that fit best are kept
WAIT_AS_DISTANCE = 0.2  # how much farther apart two stops count for a wait between them
LATE_AS_DISTANCE = 1.0  # and for being late at the second

# The typical leg
LEAST_LEGS_BETWEEN_STOPS = 5  # with fewer, the legs at the base count too
FREAK_LEG = 100  # times the median, to which a longer leg is cut
RESCALING_RATIO = 3  # a race's winner sets the scale anew if its legs are this many times shorter
SPACING_STOPS = 8  # that lie within the distance by which a node's surroundings are judged
SPACING_RANGE = 10  # how many times longer or shorter than typical the legs there may count

# First plans
PAIRS_PER_STOP = 20  # near stops that savings may join a stop to
FULL_PULL_STOPS = 30  # with more on a route, the base counts for less in a saving, or they spiral around it
LEAST_STOPS_FOR_ZONES = 30
MOST_ZONES = 2000
LEGS_ACROSS_A_ZONE = 4

LEAST_UNTIMED_STOPS = 100  # from which a shift with time to spare is left out of the search

# What a stop outside the band costs at first
SOFT = 2.0
FIRM = 1e4

# The race between the first plans
RACE_SHARE = 0.02  # of the budget, per plan
RACE_ITERATIONS = 100  # at most, plus so many per stop
RACE_ITERATIONS_PER_STOP = 30
LEAST_RACE_PER_STOP = 5  # with fewer iterations, it tells nothing about routes in zones
RACE_HOT = 0.15
RACE_COLD = 0.05

# One long anneal
HOT_PER_ROOT_EFFORT = 0.3  # times the root of the iterations per stop: what there is time to cool from
LEAST_HOT = 0.1
MOST_HOT = 2.5
START_HOT = 0.2  # at most, to keep what is good in the caller's routes
COLD = 0.03
LOADED_COLD = 0.07  # with loads, which freeze a plan sooner
LEAST_STOPS_FOR_MULTIPLIERS = 60  # with fewer, one move can swap whole routes for their sake
MULTIPLIER_HEAT = 1.3  # times the first temperature, as stops must pass through many routes
COOLING_STRING = 11  # stops in the longest string that a ruin removes
EFFORT_PER_ROUND = 4  # iterations per stop, after which threads draw their groups or regions anew
MOST_ROUNDS = 200
LEAST_ROUTES_PER_THREAD = 3
LEAST_STOPS_PER_THREAD = 100  # for a region
MARGIN = 0.5  # times the root of the stops: those on either side of a border that no thread works at
SHARED_PART = 0.97  # of the budget; one thread then mends the seams between the groups

# Evolving a pool. A job has LEAST + stops x (EXTRA + stops) / DIVISOR iterations.
JOB_LEAST_ITERATIONS = 55
JOB_EXTRA_STOPS = 22
JOB_DIVISOR = 5
NODES_PER_JOB_STOP = 5  # with prizes and windows, a few stops are chosen from many nodes, which count too
LEAST_JOBS_TO_EVOLVE = 20
LEAST_JOBS_WITH_LOADS = 100  # short anneals pack the routes badly
LEAST_JOBS_WITHOUT_A_PLAN = 2  # the same while there is no feasible plan
COOLED_POOL_JOBS = (4, 150)  # with time for so many, the pool is of a few long anneals with multipliers
LEAST_COOLED_POOL_STOPS = 200
COOLED_POOL_SHARE = 0.65  # of the budget, for those
COOLED_PER_ROOT_JOB = 0.6  # how many; at least 3
INHERITED_PROGRESS = 0.3  # the part of a cooling from which their children go on with their multipliers
INHERITED_HEAT = 2.5  # times a reheat, with those
FILLING_SHARE = 0.33  # of the budget, in which the pool is filled
LARGEST_POOL = 40
SHRINKING_POWER = 1.5  # above 1, the pool shrinks fast at first
WEIGHT_RISE = 2  # on the next job's first weights, after a job without a feasible plan
WEIGHT_FALL = 0.7  # and after one with
FROM_NOTHING_CHANCE = 0.6  # that a new member starts from no routes, not from a first plan
NEW_MEMBER_HOT = 2.2
CROSSING_CHANCE = 0.85
CROSSING_SHARE = 0.13  # of a job's iterations, for mending the child
CROSSING_SHARE_RANGE = 2.5  # times or over this, at random
LEAST_CROSSING_ITERATIONS = 200
CROSSING_HOT = 0.3
MOST_CROSSED_ROUTES = 20
REHEAT = 0.4  # the temperature of a member that goes on alone
REHEAT_RANGE = 3  # times or over this, at random
WINDOW_HEAT = 2.5  # times all of these with windows, which wall the good plans off from each other
CHOICE_HEAT = 1.5  # the same with prizes, and where a stop can move to another window
JOB_COLD = 0.04
JOB_COLD_FALL = 0.8  # the share of that which is gone by the end of the budget
FIRM_CHANCE = 0.75  # that a free fleet's job keeps the stop counts throughout
UNSHIFTED_CHANCE = 0.7  # that a job leaves the band of stop counts free
LOWER_BAND_CHANCE = 0.25  # otherwise, that it holds the band one lower
BAND_RISE_END_CHANCE = 0.55  # otherwise it is higher, by steps that each have this chance to be the last

# The number of routes of a free fleet with a balance
FEWER_ROUTES_CHANCE = 0.6  # that a job of the pool tries one route fewer, until that has failed
UNCAPPED_CHANCE = 0.2  # that another may open any number
CAPPED_JOB_FACTOR = 2  # on the iterations of a newcomer that may not
CAPPED_WEIGHT_RANGE = 4  # its first weights are times or over this, at random

# Patches of a large plan in the pool
LEAST_PATCHED_STOPS = 150
LEAST_PATCHED_ROUTES = 6
PATCH_STOPS = 120
PATCH_RANGE = 1.5  # times or over this, at random
PATCH_REHEAT_PER_STOP = 40  # iterations
PATCH_MENDING_PER_STOP = 12  # the same after a crossing

# The objective `longest`
STIFFNESS_RANGE = 4  # a job of the pool presses routes to be alike times or over this, at random
HOLD_CHANCE = 0.15  # that it seeks the least total within its parent's longest route instead
HOLD_BELOW = 0.3  # legs by which it may aim below that, half of the time
HOLD_WEIGHT = 4  # per unit by which a route is above
POLISH_SHARE = 0.04  # of the budget, for the least total within the best longest route
POLISH_HOT = 0.1
POLISH_COLD = 0.01

# The rule `partial`
LOOK_ITERATIONS = 1000  # for a look at how much fits, plus so many per node
LOOK_ITERATIONS_PER_NODE = 10
LOOK_SHARE = 0.03  # of the time, at most
NEARLY_ALL = 0.15  # if that misses at most this share of the priority, all of it may fit
FAR_FROM_ALL = 0.3  # beyond this it cannot,
AT_THE_LIMITS = 0.8  # if the routes use this much of a limit
NEAR_THE_LIMITS = 1.3  # otherwise it may, if first routes through everything use less than this
FULL_TRY_SHARE = 0.2  # of the time, in which a search for all of it must find a plan
MOST_VISITED_SHARE = 0.2  # of the nodes, for the width of a row of neighbours
NEIGHBOUR_A_LEG_AWAY = 2  # before there are routes to measure
GROWTH_ITERATIONS = 200  # for the first plan, plus so many per node
GROWTH_ITERATIONS_PER_NODE = 5
GROWTH_SHARE = 0.1  # of the budget, at most
GROWTH_PRESSURES = (0.35, 3.0, 20.0)  # a first plan for each; one route without windows needs only the first
GROWTH_HEAT = 0.5
FIRST_PRIZE_RATE = 2.0  # legs that a node's prize is worth
MOST_PRIZE_RATE = 1000.0  # with which a job may begin
PRESSURE = 0.35  # per unit over a limit
PRESSURE_PER_STAY = 0.2  # more for each leg that a stop lasts, or short drives would count too much
MOST_STAY_PRESSURE = 4.0
PRESSURE_FELT = 0.5  # the share of it by which prizes then weigh more
ANY_PRESSURE_CHANCE = 0.3  # that a job of the pool has any, up to the most
PRESSURE_RANGE = 2  # otherwise that of a member, times or over this
MOST_PRESSURE = 100.0  # which a polish has too

# Rotations
VARIATIONS_PER_SECOND = 100_000  # a guess that sets the number of rounds
ROUND_ITERATIONS_PER_STOP = 6  # for one day, before it is the next one's turn
FEWEST_ROUNDS = 4
MOST_ROTATION_ROUNDS = 1000
DAYS_PER_THREAD = 3
ROTATION_HOT = 0.6
ROTATION_COLD = 0.08
LAST_COOLING = 0.3  # the share of that to which the last round cools
FIRST_REPEAT_WEIGHT = 0.2  # legs per repeat
WARMING_WEIGHT = 0.2  # above this, the heat grows with it
MOST_REPEAT_WEIGHT = 100.0  # with which a job may begin
APART_MARGIN = 1e-4  # for the rounding of the core's times

# Lin-Kernighan
LK_STOPS = 150  # from which Lin-Kernighan orders a route
REORDER_SHARE = 0.08  # of the budget, unless the order is all there is to choose
ITERATIONS_PER_KICK = 10  # which take about as long
LK_HEAT = 0.03  # at first; it falls to 0
LK_STAGES = 50
LONGEST_LK_STAGE = 1000  # kicks
LK_NEIGHBOURS_SEEN = 80  # from which a node's candidates are drawn
LK_CANDIDATES = 6
LK_NEAREST = 1  # that are candidates in any direction
LK_ROUNDS = 12  # after each of which threads merge their regions

# Breeding
LEAST_BRED_STOPS = 100  # per route
MOST_BRED_ROUTES = 2  # with more, founders share the map out badly, and no crossing mends that
LEAST_BRED_BALANCE = 5  # with two routes, as a child seldom keeps the counts exactly
LEAST_POPULATION = 10
LARGEST_POPULATION = 150
DESCENT_PER_STOP = 2.5  # iterations that take as long as Lin-Kernighan from a random order
FOUNDER_PER_STOP = 4  # iterations, where there is more to choose than the order
FOUNDER_HOT = 0.2
FOUNDER_COLD = 0.1
BRED_STRING = 6  # stops in the longest string that a ruin removes
BREEDING_DIVISOR = 25  # a member takes stops squared over this many iterations to agree with the others
TOUR_BREEDING_DIVISOR = 600  # the same where the order is all there is
CROSSING_ITERATIONS = 20  # that take as long as a crossing,
STOPS_PER_CROSSING_ITERATION = 12  # plus one for so many stops
MENDING_PER_ARC = 5  # iterations near the new arcs of a child
MENDING_HOT = 0.2
MENDING_COLD = 0.02
SHRINKING_SHARE = 0.25  # of the budget, at its end
MOST_STALE_GENERATIONS = 6

# A new plan in mid-shift, when the caller sets no limit
REPLAN_ITERATIONS = 5000  # plus so many per stop that is left
REPLAN_ITERATIONS_PER_STOP = 200

# The objective `presence`. Its temperatures are in steps: typical stops, each with the leg to it.
OWED_ITERATIONS_PER_DUTY = 10
PATROL_HOT, PATROL_COLD, PATROL_QUENCHED = 0.12, 0.03, 0.002
PATROL_QUENCH_SHARE = 0.15
PATROL_ITERATIONS_PER_STOP, MOST_PATROL_ITERATIONS = 6000, 40_000_000
NEAR_SIGHTS, TYPICAL_NEIGHBOURS = 50, 10
LEAST_TWINS, MOST_TWINS = 2, 150  # of a node
TWINS_PER_VISIT = 3  # a place may be seen several times as often as most
USUAL_PATROL_STOPS, MOST_PATROL_STOPS = 50, 500  # of one car; an iteration takes longer the more it has
