//! Routes lines through the gap between two columns, each on a vertical track of its own.

/// How far a line is moved off the grid, where it would otherwise run along another.
const NUDGE: i32 = 4;

/// A line that comes from the left at one height, and goes on to the right at one or more.
pub struct Net {
    pub left: i32,
    pub right: Vec<i32>,
}

impl Net {
    pub fn span(&self) -> (i32, i32) {
        self.right.iter().fold((self.left, self.left), |(low, high), &y| (low.min(y), high.max(y)))
    }

    /// The heights at which three or four ways meet on its track.
    pub fn forks(&self) -> impl Iterator<Item = i32> {
        let (low, high) = self.span();
        let is_fork = move |&y: &i32| {
            low < y && y < high || low < high && y == self.left && self.right.contains(&y)
        };
        let others = self.right.iter().copied().filter(|&y| y != self.left);
        others.chain([self.left]).filter(is_fork)
    }

    pub fn is_straight(&self) -> bool {
        self.right.iter().all(|&y| y == self.left)
    }

    /// What it costs to have its track on the left of that of `other`.
    fn cost_before(&self, other: &Net) -> usize {
        let within = |net: &Net, y: i32| (net.span().0..=net.span().1).contains(&y);
        let crossings = self.right.iter().filter(|&&y| within(other, y)).count()
            + usize::from(within(self, other.left));
        crossings + if self.right.contains(&other.left) { 4 } else { 0 }
    }
}

/// The track of each net, counted from the left. It may move the right ends a little.
pub fn assign_tracks(nets: &mut [Net]) -> Vec<i32> {
    // A line that was nudged in the channel before carries on at that height.
    for net in nets.iter_mut() {
        let left = net.left;
        for y in net.right.iter_mut().filter(|y| (**y - left).abs() <= NUDGE) {
            *y = left;
        }
    }
    let mut bent: Vec<_> = (0..nets.len()).filter(|&net| !nets[net].is_straight()).collect();
    // Lines that go the same way nest without crossing in this order.
    bent.sort_by_key(|&index| {
        let net = &nets[index];
        if net.span().1 > net.left { -net.left } else { net.left }
    });
    let mut order = Vec::new();
    for &net in &bent {
        insert_cheapest(nets, &mut order, net);
    }
    for &net in &bent {
        order.retain(|&other| other != net);
        insert_cheapest(nets, &mut order, net);
    }

    let mut tracks = vec![0; nets.len()];
    for (position, &index) in order.iter().enumerate() {
        let later: Vec<_> = order[position + 1..].iter().map(|&other| nets[other].left).collect();
        let net = &mut nets[index];
        for y in net.right.iter_mut().filter(|y| later.contains(y)) {
            *y += if *y > net.left { -NUDGE } else { NUDGE };
        }
        let (low, high) = net.span();
        let is_in_the_way = |&&other: &&usize| {
            let (other_low, other_high) = nets[other].span();
            other_low <= high + NUDGE && low <= other_high + NUDGE
        };
        let earlier = order[..position].iter().filter(is_in_the_way);
        tracks[index] = earlier.map(|&other| tracks[other] + 1).max().unwrap_or(0);
    }
    tracks
}

fn insert_cheapest(nets: &[Net], order: &mut Vec<usize>, net: usize) {
    let (mut cost, mut best) = (0, (0, 0));
    for (position, &other) in order.iter().enumerate() {
        cost += nets[other].cost_before(&nets[net]) as isize;
        cost -= nets[net].cost_before(&nets[other]) as isize;
        if cost <= best.0 {
            best = (cost, position + 1);
        }
    }
    order.insert(best.1, net);
}
