//! An experiment: how far does Schouten's identity alone get, under each scheduler?
//!
//!     cargo run --release --example schedulers

use spinegg::{Cost, Error, Kinematics, Rules, Scheduler, Simplifier};

const SCHOUTEN: &str = "(identity schouten
  (* (Spa2 ?i ?j) (Spa2 ?k ?l))
  (+ (* (Spa2 ?i ?l) (Spa2 ?k ?j)) (* (Spa2 ?i ?k) (Spa2 ?j ?l))))";

fn main() -> Result<(), Error> {
    let input =
        "<12>^2<34><56> + <12><16><25><34> + <12><14><23><56> + <14><16><23><25>".parse()?;
    for scheduler in [Scheduler::Guided, Scheduler::Backoff, Scheduler::Simple] {
        let simplifier = Simplifier::new()
            .rules(Rules::none().with("mine.rules", SCHOUTEN)?)
            .cost(Cost::Flat)
            .scheduler(scheduler)
            .node_limit(5000);
        let result = simplifier.simplify(&input, &Kinematics::new())?;

        let statistics = result.statistics();
        println!("{scheduler}: {result}; stopped by: {}", statistics.stop);
        for (number, own) in statistics.iterations.iter().enumerate().take(5) {
            println!(
                "  iteration {number}: {} e-nodes, {} e-classes, size {}",
                own.nodes, own.classes, own.size
            );
        }
        for rule in &statistics.rules {
            println!(
                "  {}: {} matches, {} applied",
                rule.name, rule.matches, rule.applications
            );
        }
    }
    Ok(())
}
