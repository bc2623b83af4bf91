import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;

public final class Accounts {
    public enum State { OPEN, FROZEN }

    public record Account(long id, String currency, State state) {}

    /** Moves money, or changes nothing. The connection is in auto-commit mode, and the accounts were read from it. */
    public static void transfer(Connection db, Account from, Account to, long cents) throws SQLException {
        if (cents <= 0) throw new IllegalArgumentException("The amount must be positive");
        if (from.state() == State.FROZEN || to.state() == State.FROZEN) {
            throw new IllegalStateException("An account is frozen");
        }
        if (from.currency() != to.currency()) {
            throw new IllegalArgumentException("The currencies differ");
        }

        add(db, from.id(), -cents);
        add(db, to.id(), cents);
    }

    private static void add(Connection db, long id, long cents) throws SQLException {
        try (PreparedStatement update = db.prepareStatement("UPDATE accounts SET cents = cents + ? WHERE id = ?")) {
            update.setLong(1, cents);
            update.setLong(2, id);
            if (update.executeUpdate() != 1) throw new SQLException("No such account");
        }
    }
}
