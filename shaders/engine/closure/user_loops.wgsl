// Lavapipe before Mesa 26 allows an invocation 65,535 turns of all its loops together. After that it ends every loop
// after one turn, in silence. A loop that should take two turns shows whether that has happened.
#needs report_cut_loops

fn after_user_loops() {
    // No gate has this bit, but the compiler cannot know that.
    let wanted = 2u + (job.gate >> 31u);
    var turns = 0u;
    loop {
        turns++;
        if turns >= wanted {
            break;
        }
    }
    if turns < wanted {
        report_cut_loops();
    }
}
