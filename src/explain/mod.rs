//! Why a property is violated, holds or is pending, in the terms of its author.
