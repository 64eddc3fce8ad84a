"""Lists out: `writing.export`, in the formats that `options.ExportFormat` names."""
