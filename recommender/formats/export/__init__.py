"""Lists out: `writing.export`, in the formats that `writing.FORMATS` names."""
