/// The first `limit` characters of a message that a user typed.
pub fn preview(message: &str, limit: usize) -> &str {
    if message.len() <= limit {
        return message;
    }
    &message[..limit]
}

/// The text before the first line feed.
pub fn first_line(message: &str) -> &str {
    message.split('\n').next().unwrap()
}

/// How many more messages a user may send. After a change of plan, `sent` can be above `quota`.
pub fn remaining(quota: u32, sent: u32) -> u32 {
    quota - sent
}
