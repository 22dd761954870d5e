"""The exchange's durable record: commands, their outcomes, and every message sent. See docs/journal.md."""

from crosspit.server.journal.records import JournalError
from crosspit.server.journal.writer import FileJournal, open_journal

__all__ = ["FileJournal", "JournalError", "open_journal"]
